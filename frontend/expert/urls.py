from django.urls import path

from frontend.expert import views

urlpatterns = [
    path("", views.welcome, name="welcome"),
    path("about/", views.about, name="about"),
    path("tasks/", views.tasks, name="tasks"),
    path("practice/", views.practice, name="practice"),
    path("room/", views.room, name="room"),
    path("<slug:task>/", views.grid, name="grid"),
    path("<slug:task>/<int:item>/", views.card, name="card"),
]
