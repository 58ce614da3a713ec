"""The commands, programs and settings that the docs and the help show."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from slicectl.cli.main import command_line
from slicectl.experiment.spec import Spec
from slicectl.inputs.settings import read_settings
from slicectl.settings.config import Config
from tests.support.files import ROOT, source
from tests.support.surface import leaves

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    lines += re.findall(r"^\$ (slicectl .*)", (ROOT / page).read_text(), re.MULTILINE)
    return [
        shlex.split(re.sub(r" [<>] .*", "", line), comments=True)[1:] for line in lines if line.startswith("slicectl ")
    ]


COMMANDS = dict(leaves(command_line()))


def parses(words):
    path = next(path for path in COMMANDS if tuple(words[: len(path)]) == path)
    return COMMANDS[path].make_context(" ".join(path), words[len(path) :])


@pytest.fixture
def checkout(cli, monkeypatch):
    for folder in ("inventory", "rspecs", "traces", "experiments"):
        shutil.copytree(ROOT / folder, cli.folder / folder)
    monkeypatch.chdir(cli.folder)
    return cli


def test_every_command_has_an_example_and_a_place_in_the_docs(cli):
    table = (ROOT / "docs/commands.md").read_text()
    for path in COMMANDS:
        example = re.search(r"Example: slicectl (.*?)\n\n", cli(*path, "--help").out, re.DOTALL)[1]
        words = shlex.split(re.sub(r" > .*", "", example))
        assert parses(words).info_name == " ".join(path)
        assert f"`{' '.join(path)}" in table


def test_every_command_in_the_docs_is_understood_and_every_link_leads_somewhere():
    for page in PAGES:
        assert all(map(parses, commands(page))), page
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            file = page.parent / (target or page.name)
            assert file.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                    page,
                    anchor,
                )


def test_the_settings_in_the_docs_are_read_and_those_called_defaults_are():
    for page in ("commands", "reconfiguration", "operations", "geni", "egress", "images"):
        block = blocks(f"docs/{page}.md", "yaml")[-1]
        assert read_settings(source(block), Config)[0].model_dump() == Config().model_dump(), page
    assert read_settings(source(blocks("docs/service.md", "yaml")[0]), Config)[0].users.approve_at_once
    assert read_settings(source(blocks("docs/experiments.md", "yaml")[0]), Spec)[0].model_dump() == Spec().model_dump()


def test_the_python_example_runs(checkout):
    (program,) = blocks("docs/python.md", "python")
    said = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert re.fullmatch(r"4 fit\. Then: .*server.*\n0\.\d+\n", said)


@pytest.mark.lab
def test_the_readmes_commands_run(checkout, lab):
    said = "".join(lab(*words).out for words in commands("README.md"))
    assert all(words in said for words in ("3 received", "The lab is gone", "ncm accepted"))


@pytest.mark.slow
def test_the_commands_of_the_other_pages_run(checkout, cluster, monkeypatch):
    cli = checkout
    cli("inventory", "import", "inventory/ring.xml")
    cli.submit("demo", cli.folder / "rspecs/pair.xml")
    cli.file("embedding: {prices: paper}", "other.yaml")
    for page in ("geni", "simulation", "experiments"):
        for words in (words for words in commands(f"docs/{page}.md") if "--cluster" not in words):
            assert cli(*words).out, words
    (refused,) = commands("docs/refusals.md")
    assert cli(*refused, status=3).out in (ROOT / "docs/refusals.md").read_text()
    backup, restore = commands("docs/recovery.md")[:2]
    cli(*backup)
    monkeypatch.setenv("SLICECTL_DATABASE_URL", cluster.new_database())
    cli(*restore)
    assert cli.json("show", "demo")["state"] == "pending"


def test_the_shell_completes_commands_flags_and_names(cli):
    def completions(line):
        script = f"""export PATH={shlex.quote(sys.prefix)}/bin:$PATH; eval "$(slicectl --show-completion)"
            COMP_WORDS=({line}); COMP_CWORD={len(line.split()) - 1}
            _slicectl_completion slicectl; echo "${{COMPREPLY[@]}}" """
        return subprocess.run(["bash", "-c", script], capture_output=True, text=True, check=True).stdout.split()

    cli("inventory", "import", ROOT / "inventory/ring.xml")
    cli.submit("demo", ROOT / "rspecs/pair.xml")
    assert completions("slicectl exp") == ["experiment"]
    assert completions("slicectl inventory import --ho") == ["--hosts"]
    assert completions("slicectl approve d") == ["demo"]
    assert completions("slicectl drain h1") == ["h1", "h1-h2"]
    assert completions("slicectl plan x --algorithm n") == ["ncm", "ncm-lp"]
    cli.submit("odd", (ROOT / "rspecs/pair.xml").read_text().replace('"server"', '"c;d"'))
    assert completions("slicectl exec odd c") == completions("slicectl stop odd c") == ["client"]
    assert completions("slicectl plan rspecs/pa") == []  # so that the shell offers files
