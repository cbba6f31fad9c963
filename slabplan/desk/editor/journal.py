"""A hidden file beside the plan that has one planner's unsaved edits, so that they outlive the program."""

import getpass
from contextlib import suppress
from pathlib import Path
from secrets import token_hex
from typing import Literal

from pydantic import BaseModel, ValidationError

from slabplan.desk.editor.edits import Edit
from slabplan.desk.errors import OutputError
from slabplan.model.wording import bare
from slabplan.reports.saving import remove_unfinished, save, unwritable


class Unsaved(BaseModel):
    format: Literal[1] = 1
    sha256: str  # of the plan's file that they were made on
    made: list[Edit] = []
    undone: list[Edit] = []


class Journal:
    def __init__(self, plan: Path) -> None:
        self.path = plan.resolve().with_name(f".{plan.resolve().name}.edits-{_user()}.json")

    def read(self) -> tuple[Unsaved | None, list[str]]:
        """With a warning if it is damaged. It is then put aside, and not written over."""
        remove_unfinished(self.path)
        try:
            return Unsaved.model_validate_json(self.path.read_bytes()), []
        except FileNotFoundError:
            return None, []
        except ValidationError:
            aside = self.path.replace(self.path.with_suffix(f".damaged-{token_hex(2)}.json"))
            return None, [f"The file of your unsaved edits cannot be read, so they are not shown. It is now {aside}."]
        except OSError as error:
            raise unwritable(self.path, error) from None

    def write(self, unsaved: Unsaved) -> list[str]:
        """Returns a warning if it cannot."""
        try:
            if unsaved.made or unsaved.undone:
                save({self.path: unsaved.model_dump_json().encode()})
            else:
                self.path.unlink(missing_ok=True)
        except (OutputError, OSError) as error:
            return [f"Until you save, your edits are lost if the board stops: {error}"]
        return []


def _user() -> str:
    with suppress(OSError, KeyError, ImportError):  # a container's user may have no name
        return bare(getpass.getuser())
    return "planner"
