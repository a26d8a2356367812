"""What a student sees after checking an answer."""

from dataclasses import dataclass
from typing import Literal

from mixlearn import markup

Status = Literal["right", "wrong", "unanswered", "hint", "solution"]

# Translucent colours over the theme's own background suit light and dark alike.
LOOKS: dict[Status, tuple[str, str]] = {
    "right": ("✓ Exercise {}: right.", "0,158,115"),
    "wrong": ("✗ Exercise {}: not yet.", "230,159,0"),
    "unanswered": ("Exercise {}: waiting for your answer.", "128,128,128"),
    "hint": ("Hint for exercise {}", "86,180,233"),
    "solution": ("Solution to exercise {}", "86,180,233"),
}


@dataclass(frozen=True, repr=False)
class Reply(markup.Typeset):
    """A verdict on an answer. `status` is "right", "wrong" or "unanswered"."""

    number: str
    status: Status
    message: str
    hint: str = ""
    solution: str = ""

    def __repr__(self) -> str:
        return f"{LOOKS[self.status][0].format(self.number)} {self.message}".strip()

    def _repr_markdown_(self) -> str:
        heading, colour = LOOKS[self.status]
        folds = (
            '<details style="margin-top:0.3em">'
            f'<summary style="cursor:pointer">{title}</summary>\n\n{_body(text)}\n\n</details>'
            for title, text in (("Hint", self.hint), ("Worked solution", self.solution))
            if text
        )
        style = (
            f"border-left:4px solid rgb({colour});background:rgba({colour},0.1);"
            "padding:0.5em 0.9em;max-width:750px;overflow-x:auto"
        )
        title = f"<div><b>{heading.format(markup.text(self.number))}</b></div>"
        return markup.block(style, title, _body(self.message), *folds)


def _body(markdown: str) -> str:
    if markdown.endswith("```"):  # Code has no margin below it to take back.
        return markup.block("margin:0.3em 0", markup.portable(markdown))
    return markup.tight(markup.portable(markdown), style="margin-top:0.3em")


def quoted(text: str, longest: int = 160) -> str:
    """A student's text as a code span, in which neither HTML nor LaTeX takes effect."""
    text = text.encode(errors="replace").decode()  # Half a character would stop the display.
    text = " ".join(text.replace("`", "'").split()) or " "
    return f"`{text if len(text) <= longest else text[:longest] + '…'}`"


def markdown_of(reply: Reply) -> str:
    return reply._repr_markdown_()
