"""A broker's file carried forward, with cover. The file is not kept."""

from flask import Blueprint, render_template

pages = Blueprint("positions", __name__)


@pages.get("/positions")
def form() -> str:
    return render_template("base.html")


@pages.post("/positions")
def carry() -> str:
    return render_template("base.html")
