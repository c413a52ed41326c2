"""What a web site serves in place of a document, and a browser or a script then saves."""

import re

from ledger.errors import UnreadableFile

_OPENING = 200_000
_BOT_CHECK = re.compile(
    r"(?i)just a moment|attention required|checking (?:your browser|if the site connection)|pardon our interruption"
    r"|(?:verif\w+|confirm|prove)(?: that)? you(?: are|'re) (?:a |not a )?(?:human|(?:ro)?bot)|security verification"
    r"|are you a (?:human|robot)|not a robot|human verification|review the security of your connection"
    r"|you have been blocked|unusual traffic|press (?:&|&amp;|and) hold|enable (?:javascript|js) and|captcha"
    r"|additional security check|\bray id\b|\bincident id\b|\bsupport id\b|ddos[- ](?:protection|guard)"
    r"|errors\.edgesuite\.net|\breference #\d{1,2}\.[0-9a-f]{6}"
)
# These are in the markup of pages that show no words. Ordinary pages of the same sites can have them too.
_BOT_CHECKS_SCRIPT = re.compile(
    r"(?i)_incapsula_resource|cf[-_]chl|challenge-platform|challenges\.cloudflare|sec-if-cpt|bm-verify|awswaf"
    r"|captcha|datadome|perimeterx|kpsdk|<title>just a moment"
)
_LONGEST_BOT_CHECK = 3000
_ERROR_PAGE = re.compile(
    r"(?i)\b(?:access denied|forbidden|not found|does not exist"
    r"|no (?:records?|data|report)\S* (?:\w+ )?(?:found|available)"
    r"|bad (?:gateway|request)|unavailable|too many requests|enable javascript"
    r"|(?:request|url) (?:was )?(?:rejected|blocked)|invalid \w+ ?date|(?:server )?error)\b"
)


def refuse_wrong_page(words: str, markup: str) -> None:
    """For a text that no venue recognises. `words` are what the page shows, and `markup` is the file as saved."""
    is_short = len(words) < _LONGEST_BOT_CHECK
    if sign := _BOT_CHECK.search(words[:1000]) or (is_short and _BOT_CHECKS_SCRIPT.search(markup[:_OPENING])):
        raise UnreadableFile(
            f"it is a web site's bot check ({sign[0]!r}), an error page saved in place of the document. "
            "Open the document in a browser, pass the check, and save it from there"
        )
    if error := _ERROR_PAGE.search(words[:1000]):
        raise UnreadableFile(
            f"it is a web server's error page ({error[0]!r}), saved in place of the document. Download it again, "
            "in a browser if need be; a report exists only for a business day"
        )
