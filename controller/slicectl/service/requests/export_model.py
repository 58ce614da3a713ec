"""Writes a request's MIP to files."""

from pathlib import Path
from tempfile import TemporaryDirectory

from slicectl.embed.export.legend import legend
from slicectl.embed.export.lp import lp_text
from slicectl.embed.export.opl import opl_data, opl_model, opl_omissions
from slicectl.embed.prices import Prices
from slicectl.embed.problem import Problem
from slicectl.embed.settings import Weights
from slicectl.inputs.files import replacing
from slicectl.lazy import load
from slicectl.model.errors import Failure
from slicectl.model.request import Request
from slicectl.model.substrate import Substrate
from slicectl.model.usage import Usage


def export_model(path: Path, substrate: Substrate, request: Request, used: Usage, weights: Weights) -> list[str]:
    """Returns warnings."""
    problem = Problem(substrate, request, used)
    prices, suffix = Prices(problem, weights), path.suffix.lower()
    open_sites = any(node.site and not node.manager for node in request.nodes)
    several = len({host.domain for host in substrate.hosts}) > 1
    warnings = ["The exported model does not keep each site's nodes in one domain."] if open_sites and several else []
    if suffix == ".mod":
        with replacing(path) as model, replacing(path.with_suffix(".dat")) as data:
            model.write(opl_model())
            data.write(opl_data(problem, prices))
        return warnings + opl_omissions(problem)
    text = lp_text(problem, prices)
    comment, text = ("\\", text) if suffix == ".lp" else ("*", _as_mps(text))
    with replacing(path) as file:
        file.writelines([*(f"{comment} {line}\n" for line in legend(problem, 0)), text])
    return warnings


def _as_mps(lp: str) -> str:
    """docplex writes MPS only through CPLEX, which some platforms lack."""
    highspy = load("highspy")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with TemporaryDirectory() as folder:
        source, target = Path(folder, "ncm.lp"), Path(folder, "ncm.mps")
        source.write_text(lp)
        if highspy.HighsStatus.kError in (highs.readModel(str(source)), highs.writeModel(str(target))):
            raise Failure("HiGHS could not turn the model into MPS. Export it as LP.")
        return target.read_text()
