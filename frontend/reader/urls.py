from django.urls import include, path

from frontend.reader import fits, matrices, outline, reports, views

# The same pages show a facilitator's run, a published report and a report opened by link.
edition = [
    path("", reports.show, name="show"),
    path("appendix/", reports.show_appendix, name="appendix"),
    path("download/<slug:form>/", reports.download, name="download"),
    path("fits/", fits.fits, name="fits"),
    path("matrix/<slug:kind>/", matrices.matrix, name="matrix"),
    path("model/", outline.show_outline, name="model"),
    path("compare/", reports.show_comparison, name="compare"),
]

urlpatterns = [
    path("", views.home, name="home"),
    path("studies/<int:study>/results/", views.latest, name="results"),
    path("studies/<int:study>/runs/<int:number>/", views.run, name="run"),
    path("studies/<int:study>/runs/<int:number>/", include((edition, "draft"))),
    path("studies/<int:study>/reports/<int:number>/", include((edition, "report"))),
    path("shared/<slug:token>/", include((edition, "shared"))),
]
