"""A study whose texts name its panelists. Every name and address in it is invented."""

from elicitation.services.studies import import_study
from tests.support import study_of

MASK = "[a panelist]"
RATIONALE = "The inspection in May found rust. May saw it too, at Acme."


def named_study(owner, anonymous="yes"):
    return import_study(
        owner,
        study_of(
            study=f"key,value\nanonymous,{anonymous}\ntitle,Tank review with Quillfeather\npurpose,Ask Ombrelune",
            panelists="name,email\nMay Quillfeather,mq77@example.org\nTor Ombrelune,\nIda Varnhollow,\nUlf Zarrowby,",
            questions="code,text,scale\nQ,How often does the valve that Varnhollow chose leak?,log",
            percentiles="panelist,question,p5,p50,p95,rationale\n"
            "May Quillfeather,Q,1,2,4,Unlike Ombrelune I trust the seal.\n"
            f'Tor Ombrelune,Q,2,3,5,"{RATIONALE}"\n'
            "Ida Varnhollow,Q,1,3,6,",
        ),
    )
