"""An invented study for each method, in which one number sets how high each panelist judges the risk."""

from elicitation.tables import read_files
from elicitation.tables.files import File
from tests.risk_models import SMALL, copied_to
from tests.support import files

TREE = """<opsa-mef><define-fault-tree name="T">
<define-gate name="Top"><and><basic-event name="Pump"/><gate name="Either"/></and></define-gate>
<define-gate name="Either"><or><basic-event name="Valve"/><basic-event name="Relay"/></or></define-gate>
<define-gate name="Apart"><and><basic-event name="Relay"/><basic-event name="Fuse"/></and></define-gate>
</define-fault-tree><model-data>
<define-basic-event name="Pump"><float value="0.1"/></define-basic-event>
<define-basic-event name="Valve"><float value="0.1"/></define-basic-event>
<define-basic-event name="Relay"><float value="0.0001"/></define-basic-event>
<define-basic-event name="Fuse"><float value="0.5"/></define-basic-event>
</model-data></opsa-mef>"""


def _answers(levels, factor):
    lines = ["panelist,question,p5,p50,p95"]
    for name, level in levels.items():
        lines.append(f"{name},X,{level / 1e4 / factor},{level / 1e4},{level / 1e4 * factor}")
        lines.append(f"{name},Y,{1e-3 / factor},1e-3,{1e-3 * factor}")
    return "\n".join(lines)


def question(levels):
    return {"questions": "code,scale,target\nX,log,2e-4\nY,log,", "percentiles": _answers(levels, 10)}


def formula(levels, text="X*Y", target=2e-7, factor=30):
    questions = f"code,scale,formula,target\nX,log,,\nY,log,,\nRISK,log,{text},{target}"
    return {"questions": questions, "percentiles": _answers(levels, factor)}


def ratio(levels):
    """It has no exact mean."""
    return formula(levels, "X/Y", 0.2)


def tree(levels, second="Y"):
    return {
        "study": "key,value\ntarget,2e-7",
        "questions": "code,scale\nX,log\nY,log",
        "percentiles": _answers(levels, 10),
        "model_inputs": f"input,question\nPump,X\nValve,{second}",
    }


def tree_with_a_shared_input(levels):
    """It has no exact mean."""
    return tree(levels, "X")


def bias(levels):
    ratings = [f"{name},SPEED,3,{level},1" for name, level in levels.items()]
    return {
        "study": "key,value\nunit,per year\nmodel_risk,1\ntarget,3",
        "parameters": "code,text\nSPEED,Speed at impact",
        "assumptions": "code,text\nRADAR,The radar never fails",
        "ratings": "\n".join(["panelist,parameter,uncertainty,bias,sensitivity", *ratings]),
        "assumption_ratings": "\n".join(
            ["panelist,assumption,probability,effect", *(f"{name},RADAR,0.1,8" for name in levels)]
        ),
    }


def risk(levels):
    """The means are the model's, so the number sets a spread."""
    changes = {name: [("HIT,0.2", f"HIT,{0.2 + 0.02 * level}")] for name, level in levels.items()}
    return SMALL | copied_to(*levels, **changes) | {"study": "key,value\nunit,fatalities per year\ntarget,150"}


METHODS = (question, formula, ratio, tree, tree_with_a_shared_input, bias, risk)


def study(tables, **more):
    """A table in `more` that starts with a line break is added to."""
    for name, text in more.items():
        tables = tables | {name: tables.get(name, "key,value") + text if text.startswith("\n") else text}
    model = [File("model.xml", TREE.encode())] if "model_inputs" in tables else []
    return read_files([*model, *files(**tables)]).snapshot
