"""The routes for studies, their rows and their people."""

from django.urls import include, path

from elicitation.api import bin, mail, people, studies, tables, unconfirmed, workshop
from elicitation.tables.registry import JUDGEMENTS, SETUP

study = [
    path("", studies.OneStudy.as_view()),
    path("restore/", bin.RestoreStudy.as_view()),
    path("removed/", bin.Removed.as_view()),
    path("removed/rows/<int:row>/", bin.RestoreRow.as_view()),
    path("removed/panelists/<int:panelist>/", bin.RestorePanelist.as_view()),
    path("export/<slug:form>/", studies.Export.as_view()),
    path("panelists/", people.Panelists.as_view()),
    path("panelists/<int:panelist>/", people.OnePanelist.as_view()),
    path("panelists/<int:panelist>/link/", people.PersonalLink.as_view()),
    path("round/", workshop.Round.as_view()),
    path("unconfirmed/", unconfirmed.Unconfirmed.as_view()),
    path("late-answers/", workshop.LateAnswers.as_view()),
    path("late-answers/<int:late>/", workshop.OneLateAnswer.as_view()),
    path("mail/", mail.Mail.as_view()),
    path("history/", workshop.History.as_view()),
    path("members/", people.Members.as_view()),
    path("members/<int:member>/", people.OneMember.as_view()),
    path("invitations/", people.Invitations.as_view()),
    path("invitations/<int:invitation>/", people.OneInvitation.as_view()),
]

urlpatterns = [
    path("studies/", studies.Studies.as_view()),
    path("studies/bin/", bin.Bin.as_view()),
    path("studies/import/", studies.Import.as_view()),
    path("studies/<int:study>/", include(study)),
    path("template/<slug:form>/", studies.Template.as_view()),
]
for setup_kind in SETUP.values():
    urlpatterns.extend(tables.setup_routes(setup_kind))
for judgement_kind in JUDGEMENTS.values():
    urlpatterns.extend(tables.judgement_routes(judgement_kind))
