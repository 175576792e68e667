#!/usr/bin/env python3
"""Every key that the program reads from a YAML file, or that a shipped file holds, is in the manual; its links lead somewhere."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCE_FOLDERS = ("hil", "devices", "rigs", "tasks", "calibration", "cli")

# The members of hil::Section that take a key, and the functions that take a Section and a key to read it.
READERS = "number|integer|angle|duration|flag|text|choice|numbers|rows|texts|path|file|section|required_section|sections|has"
KEY_READ = re.compile(rf'(?:(?:\.|->)(?:{READERS})\(|\b(?!check_)\w+\((?:\w+\.)?(?:config|section),\s*)\s*"([a-z][a-z0-9_]*)"')
KEY_WRITTEN = re.compile(r"(?:^[ #-]*|[{,] ?)([a-z][a-z0-9_]*):(?: |$)", re.MULTILINE)


def documented_words():
    text = "\n".join(page.read_text() for page in PAGES)
    code = re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL)
    return set(re.findall(r"\w+", " ".join(code)))


def keys_in_use():
    for folder in SOURCE_FOLDERS:
        for path in sorted((ROOT / folder).rglob("*")):
            if path.suffix in (".cpp", ".h"):
                yield from ((key, path) for key in KEY_READ.findall(path.read_text()))
            elif path.suffix == ".yaml":
                text = re.sub(r"#.*|^summary:.*", "", path.read_text(), flags=re.MULTILINE)
                yield from ((key, path) for key in KEY_WRITTEN.findall(text))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(unittest.TestCase):
    maxDiff = None

    def test_every_key_is_documented(self):
        used = dict(keys_in_use())
        self.assertLessEqual({"rate_hz", "lock_memory", "counts_per_m", "max_sigma_m"}, used.keys())
        documented = documented_words()
        self.assertEqual([f"{key} in {path.relative_to(ROOT)}" for key, path in used.items() if key not in documented], [])

    def test_every_link_leads_somewhere(self):
        broken = []
        for page in PAGES:
            for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
                name, _, anchor = link.partition("#")
                target = page.parent / name if name else page
                if not target.exists() or (anchor and anchor not in anchors_of(target)):
                    broken.append(f"{page.name}: {link}")
        self.assertEqual(broken, [])

    def test_every_page_is_listed_in_the_readme(self):
        readme = PAGES[0].read_text()
        self.assertEqual([page.name for page in PAGES[1:] if f"(docs/{page.name}" not in readme], [])


if __name__ == "__main__":
    unittest.main()
