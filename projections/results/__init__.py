"""Every public answer, as a frozen model with described fields. Nothing here knows how one is worked out."""
