"""An experiment and its folder. Each run is kept as it ends, so an experiment goes on where it stopped."""

import json
from collections.abc import Callable
from contextlib import closing, suppress
from math import prod
from pathlib import Path

from slicectl.experiment import figures, report
from slicectl.experiment.runs import Result, Run, runs_of
from slicectl.experiment.spec import Spec
from slicectl.experiment.workers import locally, on_cluster
from slicectl.experiment.workload import draw_substrate
from slicectl.inputs.files import read_source, replacing
from slicectl.inputs.settings import read_settings
from slicectl.inputs.text import decode
from slicectl.model.errors import BadInput
from slicectl.rspec.reader import expect_advertisement

_MOST_RUNS = 100_000


class Experiment:
    def __init__(self, path: Path, out: Path, is_sample: bool) -> None:
        source = read_source(path)
        spec, lines = read_settings(source, Spec)
        self._spec, self._text = spec.sample() if is_sample else spec, decode(source)
        self._out, self._is_sample = out, is_sample
        if prod(map(len, vars(self._spec.sweep).values())) > _MOST_RUNS:
            raise lines.error(["sweep"], f"it has more than the limit of {_MOST_RUNS:,} runs.")
        try:  # here, and not in the middle of the sweep
            file = read_source(path.parent / spec.substrate.file.expanduser()) if spec.substrate.file else None
            read = expect_advertisement(file).substrate if file else None
            substrate = draw_substrate(spec.substrate, spec.sweep.seed[0], read)
        except BadInput as error:
            raise lines.error(["substrate"], str(error)) from None
        if why := substrate.why_no_guests():
            raise lines.error(["substrate"], f"no host can take a guest: {why}.")
        for name in spec.requests.attributes.keys() - {name for host in substrate.hosts for name in host.offers}:
            raise lines.error(["requests", "attributes"], f'no host has "{name}". Give it under substrate too.')
        self.runs = runs_of(self._spec, file)
        self._done = {run.key(): result for run in self.runs if (result := self._kept(run))}
        self.to_do = [run for run in self.runs if run.key() not in self._done]

    def has_other_runs(self) -> bool:
        return len(list(self._out.glob("runs/*.json"))) > len(self._done)

    def _file(self, run: Run) -> Path:
        return self._out / "runs" / f"{run.key()}.json"

    def _kept(self, run: Run) -> Result | None:
        with suppress(OSError, ValueError):
            return dict(json.loads(self._file(run).read_text()))
        return None

    def run(self, jobs: int | None, cluster: str | None, advance: Callable[[], object]) -> list[Result]:
        try:
            (self._out / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise BadInput(f"{self._out}: cannot be used as a folder: {error.strerror}.") from None
        if self.to_do:
            with closing(on_cluster(self.to_do, cluster) if cluster else locally(self.to_do, jobs)) as finished:
                for run, result in finished:
                    self._write(self._file(run), json.dumps(result))
                    self._done[run.key()] = result
                    advance()
        return [self._done[run.key()] for run in self.runs]

    def write_up(self, results: list[Result]) -> list[Path]:

        drawn = dict(figures.figures(results))
        for measure in figures.MEASURES.keys() - drawn.keys():  # of an earlier specification
            (self._out / f"{measure}.svg").unlink(missing_ok=True)
        files = {"results.csv": report.results_csv(results)} | {f"{measure}.svg": svg for measure, svg in drawn.items()}
        files["report.html"] = report.report_html(self._spec.title, self._text, results, drawn, self._is_sample)
        return [self._write(self._out / name, text) for name, text in files.items()]

    def _write(self, path: Path, text: str) -> Path:
        with replacing(path) as file:
            file.write(text)
        return path
