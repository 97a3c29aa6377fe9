from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from frontend.accounts import reset, views
from frontend.accounts.forms import SignInForm

urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html", form_class=SignInForm), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("join/<slug:token>/", views.join, name="join"),
    path("forgotten/", reset.forgotten, name="forgotten"),
    path("reset/<int:user>/<slug:token>/", reset.reset, name="reset"),
    path("account/", views.account, name="account"),
    path("account/password/", views.password, name="password"),
    path("account/tokens/<int:token>/delete/", views.delete_token, name="delete-token"),
]
