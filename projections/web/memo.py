"""To be written."""

from flask import Blueprint, render_template

pages = Blueprint("memo", __name__)


@pages.get("/memos/<venue>/<path:number>")
def show(venue: str, number: str) -> str:
    return render_template("base.html")
