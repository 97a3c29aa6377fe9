from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, SetPasswordForm
from django.contrib.auth.password_validation import validate_password

from frontend.forms import Form

PASSWORD_HELP = "At least 10 characters, and not a common password."


class SignInForm(AuthenticationForm):
    error_messages = {"invalid_login": "This e-mail address and password do not match an account."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        data = kwargs.get("data")
        if data:  # lock-outs count attempts by address, in whatever letter case
            kwargs["data"] = {**data.dict(), "username": data.get("username", "").lower()}
        super().__init__(*args, **kwargs)


class NewAccountForm(Form):
    email = forms.EmailField(label="E-mail address", max_length=254, help_text="You sign in with it.")
    name = forms.CharField(label="Your name", max_length=100)
    password = forms.CharField(
        help_text=PASSWORD_HELP,
        strip=False,
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    again = forms.CharField(
        label="Password again", strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def clean_again(self) -> str:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError("The two passwords differ.")
        return self.cleaned_data["again"]


class NewPasswordForm(SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_HELP
        self.fields["new_password2"].help_text = ""


class PasswordForm(NewPasswordForm, PasswordChangeForm):
    """Also asks for the old password."""


class TokenForm(Form):
    label = forms.CharField(label="What the token is for", max_length=100)
