"""The parts of an xlsx or xlsb file, found through their relationships."""

import io
import posixpath
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

_TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_READ_KINDS = ("worksheet", "chartsheet", "dialogsheet", "sharedStrings", "styles")


class Link(NamedTuple):
    kind: str
    path: str


class Package:
    """Names match whatever their case and the lean of their slashes."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {_key(name): name for name in archive.namelist()}
        named = [link.path for link in self._links("").values() if link.kind == "officeDocument"]
        self.workbook = next(path for path in (*named, "xl/workbook.bin", "xl/workbook.xml") if path in self)
        self.is_binary = self.workbook.lower().endswith(".bin")
        self.links = self._links(self.workbook)
        self.rewritten: dict[str, bytes] = {}  # by path: what calamine is to read in place of a part

    def __contains__(self, path: str) -> bool:
        return _key(path) in self._names

    def open(self, path: str) -> IO[bytes]:
        return self._archive.open(self._names[_key(path)])

    def read(self, path: str) -> bytes:
        return self._archive.read(self._names[_key(path)])

    def part(self, kind: str) -> bytes:
        """The styles or the sharedStrings; empty if there are none."""
        paths = [link.path for link in self.links.values() if link.kind == kind]
        return next((self.read(path) for path in (*paths, self._usual(kind)) if path in self), b"")

    def repacked(self) -> bytes | None:
        """With its parts under the names at which calamine seeks them; None if nothing is to change."""
        links = {key: link for key, link in self.links.items() if link.kind in _READ_KINDS and link.path in self}
        usual = {key: self._usual_path(link, number) for number, (key, link) in enumerate(links.items())}
        is_usual = all(usual[key] == link.path for key, link in links.items())
        if is_usual and self.workbook == self._usual("workbook") and not self.rewritten:
            return None
        parts = {self._usual(name): self._usual(name) for name in ("sharedStrings", "styles")}
        parts |= {self._usual("workbook"): self.workbook} | {usual[key]: link.path for key, link in links.items()}
        stream = io.BytesIO()
        with ZipFile(stream, "w") as archive:
            archive.writestr("_rels/.rels", _relationships({"rId1": Link("officeDocument", self._usual("workbook"))}))
            moved = {key: Link(link.kind, usual[key].removeprefix("xl/")) for key, link in links.items()}
            archive.writestr(_relationships_of(self._usual("workbook")), _relationships(moved))
            for new, old in parts.items():
                if old in self:
                    archive.writestr(new, self.rewritten.get(old) or self.read(old))
        return stream.getvalue()

    def _usual(self, name: str) -> str:
        return f"xl/{name}.{'bin' if self.is_binary else 'xml'}"

    def _usual_path(self, link: Link, number: int) -> str:
        if not link.kind.endswith("sheet"):
            return self._usual(link.kind)
        return link.path if link.path.startswith(f"xl/{link.kind}s/") else self._usual(f"{link.kind}s/moved{number}")

    def _links(self, part: str) -> dict[str, Link]:
        if _relationships_of(part) not in self:
            return {}
        links = {}
        for each in ElementTree.fromstring(self.read(_relationships_of(part))):
            target = posixpath.join("/", posixpath.dirname(part), each.get("Target", "").replace("\\", "/"))
            links[each.get("Id", "")] = Link(each.get("Type", "").rpartition("/")[2], posixpath.normpath(target)[1:])
        return links


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def _relationships_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _relationships(links: dict[str, Link]) -> str:
    entries = (
        f'<Relationship Id={quoteattr(key)} Type="{_TYPES}/{link.kind}" Target={quoteattr(link.path)}/>'
        for key, link in links.items()
    )
    return f"<Relationships>{''.join(entries)}</Relationships>"
