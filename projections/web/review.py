"""To be written."""

from flask import Blueprint, render_template

pages = Blueprint("review", __name__)


@pages.get("/review")
def queue() -> str:
    return render_template("base.html")
