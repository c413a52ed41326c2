"""To be written."""

from flask import Blueprint, render_template

pages = Blueprint("contract", __name__)


@pages.get("/contracts/<path:symbol>")
def show(symbol: str) -> str:
    return render_template("base.html")
