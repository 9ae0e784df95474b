"""Follows the README and each page of the manual from top to bottom, in an empty folder.

What happens to a fenced block depends on its opening line:

    ```console                  `$ bradan ...` and `$ cd ...` run; any output shown must appear,
                                with `...` standing for what is left out
    ```console fails            the same, but the commands must be refused
    ```python                   runs, in one namespace for the page
    ```toml title="PATH"        is written to PATH, whatever its language; append="PATH" adds to it
    ```csv title="PATH.xlsx"    becomes a workbook
    ```python source="PATH"     must be in the repository's tested file PATH, and does not run
    ```console needs="MODULE"   skips the rest of the page if an optional module is missing

Other blocks do not run, but a command that they or the text mention must exist, with its options.
"""

import csv
import os
import re
import shlex
import sys
from functools import cache
from itertools import takewhile
from pathlib import Path
from types import ModuleType
from urllib.parse import unquote, urlsplit

import click
import openpyxl
import pytest
from click.testing import CliRunner
from markdown_it import MarkdownIt

from bradan.cli import main

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def commands(block):
    """Each command as words, with the lines of output shown under it."""
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        lines = entry.splitlines()
        for count in range(1, len(lines) + 1):
            try:
                words = shlex.split("\n".join(lines[:count]), comments=True)
            except ValueError:  # A quotation goes on to the next line.
                continue
            yield words, lines[count:]
            break
        else:
            pytest.fail(f"a quotation is never closed: {entry}")


def execute(words, shown, place, *, fails):
    if "&&" in words:
        split = words.index("&&")
        execute(words[:split], [], place, fails=False)
        execute(words[split + 1 :], shown, place, fails=fails)
    elif words[0] == "cd":
        os.chdir(words[1])
    elif words[0] == "bradan":
        end = next((i for i, word in enumerate(words) if word in ("|", ">")), len(words))
        result = CliRunner().invoke(main, words[1:end], catch_exceptions=False)
        story = f"{place}: {shlex.join(words)}\n{result.output}"
        assert (result.exit_code != 0) == fails, story
        if words[end:][:1] == [">"]:
            Path(words[end + 1]).write_bytes(result.stdout_bytes)
        output = " ".join(result.output.replace("\\", "/").split())
        for part in (part for line in shown for part in line.split("...")):
            assert " ".join(part.split()) in output, story


def write(path, text, mode):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in csv.reader(text.splitlines()):
            book.active.append([int(cell) if cell.isdigit() else cell or None for cell in row])
        book.save(path)
    else:
        with path.open(mode, encoding="utf-8") as file:
            file.write(text)


def follow(page):
    notebook = sys.modules["__manual__"]
    for fence in (token for token in tokens(page) if token.type == "fence"):
        place = f"{page.name}, line {fence.map[0] + 1}"
        language, *words = shlex.split(fence.info) or [""]
        options = {key: value for key, _, value in (word.partition("=") for word in words)}
        assert options.keys() <= {"title", "append", "source", "needs", "fails"}, place
        if "needs" in options:
            pytest.importorskip(options["needs"])
        if "source" in options:
            tested = (ROOT / options["source"]).read_text(encoding="utf-8")
            assert fence.content in tested, f"{place} differs from {options['source']}"
        if target := options.get("title") or options.get("append"):
            write(Path(target), fence.content, "w" if "title" in options else "a")
        elif language == "console":
            for command, shown in commands(fence.content):
                execute(command, shown, place, fails="fails" in options)
        elif language == "python" and "source" not in options:
            code = "\n" * (fence.map[0] + 1) + fence.content
            exec(compile(code, page, "exec"), vars(notebook))


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "__manual__", ModuleType("__manual__"))
    return tmp_path


@each_page
@pytest.mark.usefixtures("empty_folder")
def test_the_page_can_be_followed(page):
    follow(page)


def unknown_words(mention):
    """The commands and options that Bradan lacks, of those in a line that starts with its name."""
    command, context = main, click.Context(main)
    words = iter(re.sub(r"\".*?\"|'.*?'", "TEXT", mention).split()[1:])
    for word in takewhile(lambda word: word not in ("|", ">", "&&", "#"), words):
        options = {name: p for p in command.get_params(context) for name in p.opts}
        if word.startswith("-"):
            if (option := options.get(word.partition("=")[0])) is None:
                yield word
            elif not option.is_flag and "=" not in word:
                next(words, None)
        elif isinstance(command, click.Group) and re.fullmatch("[a-z-]+", word):
            command = command.get_command(context, word)
            if command is None:
                yield word
                return


@each_page
def test_the_commands_that_it_mentions_exist(page):
    found = [each for token in tokens(page) for each in token.children or [token]]
    quoted = (each.content for each in found if each.type in ("fence", "code_inline"))
    lines = (line.removeprefix("$ ") for text in quoted for line in text.splitlines())
    mentions = [line for line in lines if re.match(r"bradan [a-z-]", line)]
    assert [mention for mention in mentions if any(unknown_words(mention))] == []


def test_a_mention_that_is_wrong_is_noticed():
    assert list(unknown_words("bradan -C here plugins check mine --strikt")) == ["--strikt"]
    assert list(unknown_words("bradan plugins chek")) == ["chek"]


@cache
def anchors(page):
    found = tokens(page)
    titles = (found[i + 1].content for i, token in enumerate(found) if token.type == "heading_open")
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_its_links_lead_somewhere(page):
    inline = (child for token in tokens(page) for child in token.children or ())
    for link in filter(None, (each.attrGet("href") or each.attrGet("src") for each in inline)):
        if not (url := urlsplit(link)).scheme:
            target = page.parent / unquote(url.path) if url.path else page
            assert target.exists(), link
            assert not url.fragment or unquote(url.fragment) in anchors(target), link


@pytest.mark.parametrize(
    "block",
    [
        "```console\n$ bradan no-such-command\n```",
        "```console\n$ bradan --help\nNot in the help\n```",
        "```console fails\n$ bradan --help\n```",
        "```python\nassert 1 == 2\n```",
        '```python source="pyproject.toml"\nnot in that file\n```',
        '```toml titel="bradan.toml"\n```',
    ],
)
def test_a_page_that_is_wrong_fails(empty_folder, block):
    page = empty_folder / "wrong.md"
    page.write_text(block, encoding="utf-8")
    with pytest.raises(AssertionError):
        follow(page)
