"""The routes for runs, a study's simulator and its Open-PSA model."""

from django.urls import include, path

from assessment.api import runs, simulator, trees, trials

study = [
    path("runs/", runs.Runs.as_view()),
    path("runs/<int:number>/", runs.OneRun.as_view()),
    path("runs/<int:number>/cancel/", runs.Cancel.as_view()),
    path("runs/<int:number>/results/", runs.RunResults.as_view()),
    path("runs/<int:number>/snapshot/", runs.RunSnapshot.as_view()),
    path("runs/<int:number>/matrix/<slug:kind>/", runs.Matrix.as_view()),
    path("runs/<int:number>/what-if/", trials.WhatIf.as_view()),
    path("simulator/", simulator.SimulatorStatus.as_view()),
    path("simulator/plan/", simulator.Plan.as_view()),
    path("simulator/plan/<slug:form>/", simulator.PlanFile.as_view()),
    path("simulator/returns/", simulator.Returns.as_view()),
    path("model/", trees.OpenPsaModel.as_view()),
    path("model/draft-questions/", trees.DraftQuestions.as_view()),
]

urlpatterns = [path("studies/<int:study>/", include(study))]
