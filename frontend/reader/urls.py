from django.urls import path

from frontend.reader import views

urlpatterns = [
    path("", views.home, name="home"),
    path("studies/<int:study>/results/", views.latest, name="results"),
    path("studies/<int:study>/runs/<int:number>/", views.run, name="run"),
    path("studies/<int:study>/runs/<int:number>/report.<slug:form>", views.download, name="download-report"),
]
