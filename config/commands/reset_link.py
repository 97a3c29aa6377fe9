from argparse import Namespace

from config.commands import with_database
from elicitation.tables import InputError


@with_database
def run(options: Namespace) -> None:
    from django.conf import settings

    from accounts.models import User
    from frontend.accounts.reset import reset_path

    user = User.objects.filter(email=options.email.strip().lower()).first()
    if user is None:
        raise InputError.of(f"There is no account with the address {options.email}.")
    print(f"This link sets a new password for {user.email}. It works once, for a day.")
    print(f"  {settings.SITE_URL or 'http://127.0.0.1:8000'}{reset_path(user)}")
