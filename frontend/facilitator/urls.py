from django.urls import URLPattern, URLResolver, include, path

from frontend.facilitator import answers, members, overrides, panel, publishing, room, runs, setup, studies, uploads

study: list[URLPattern | URLResolver] = [
    path("", studies.overview, name="study"),
    path("settings/", studies.settings, name="settings"),
    path("delete/", studies.delete, name="delete-study"),
    path("export/<slug:form>/", uploads.download, name="export"),
    path("setup/", setup.methods, name="setup"),
    path("setup/simulator/", include("frontend.facilitator.simulator")),
    path("setup/<slug:table>/", setup.rows, name="rows"),
    path("setup/<slug:table>/add/", setup.edit, name="add-row"),
    path("setup/<slug:table>/paste/", setup.paste, name="paste-rows"),
    path("setup/<slug:table>/<int:row>/", setup.edit, name="edit-row"),
    path("setup/<slug:table>/<int:row>/move/", setup.move, name="move-row"),
    path("setup/<slug:table>/<int:row>/remove/", setup.remove, name="remove-row"),
    path("panel/", panel.panel, name="panel"),
    path("panel/cards/", panel.cards, name="cards"),
    path("panel/mail/", panel.mail, name="mail"),
    path("panel/<int:panelist>/", panel.panelist, name="panelist"),
    path("panel/<int:panelist>/<slug:action>/", panel.act, name="panelist-action"),
    path("answers/", answers.answers, name="answers"),
    path("answers/control/", room.control, name="control"),
    path("answers/late/<int:late>/", room.decide, name="decide-late"),
    path("projector/", room.projector, name="projector"),
    path("history/", room.changes, name="history"),
    path("people/", members.people, name="people"),
    path("people/<int:member>/", members.change, name="change-member"),
    path("people/invitations/<int:invitation>/withdraw/", members.withdraw, name="withdraw-invitation"),
    path("runs/", runs.runs, name="runs"),
    path("runs/<int:number>/cancel/", runs.cancel, name="cancel-run"),
    path("runs/<int:number>/publish/", publishing.publish, name="publish"),
    path("reports/<int:number>/share/", publishing.sharing, name="sharing"),
    path("outliers/", overrides.overrides, name="overrides"),
]

urlpatterns = [
    path("studies/new/", studies.create, name="create-study"),
    path("studies/upload/", uploads.upload, name="upload"),
    path("studies/upload/<int:pk>/", uploads.preview, name="preview"),
    path("studies/template/<slug:form>/", uploads.blank, name="template"),
    path("studies/<int:study>/", include(study)),
]
