"""A user and their role at a terminal, in one step."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import transaction
from django.db.models import QuerySet

from kutay import any_case
from kutay.terminals.forms import TABLES
from kutay.terminals.history import save_with_history
from kutay.terminals.models import Member, Role, Terminal


class NewUserForm(forms.Form):
    username = forms.CharField(max_length=150, validators=[UnicodeUsernameValidator()])
    password = forms.CharField(
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        max_length=200,
        strip=False,
        required=False,
        help_text="Their first, which they can change. Empty: someone who already has a login.",
    )
    terminal: forms.ModelChoiceField = forms.ModelChoiceField(None, empty_label=None)
    role = forms.TypedChoiceField(choices=Role.choices, coerce=int, initial=Role.PLANNER.value)

    def __init__(self, *args: Any, terminals: QuerySet[Terminal]) -> None:
        super().__init__(*args)
        field: Any = self.fields["terminal"]
        field.queryset = terminals

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        name = User.normalize_username(data["username"])
        known = (
            User.objects.filter(username=name).first() or User.objects.filter(any_case.equals("username", name)).first()
        )
        self._user = known or User(username=name)
        members = data["terminal"].members
        if members.count() >= TABLES["members"].most:
            self.add_error("terminal", f"A terminal has at most {TABLES['members'].most} members.")
        elif known and members.filter(user=known).exists():
            self.add_error("username", f"{known} is already a member there. Change the role on the terminal's page.")
        elif known and data["password"]:  # or one terminal's admin could take over another's user
            self.add_error(
                "password", f"There is already a user {known}. Leave this empty to add them, or choose another name."
            )
        elif not known and not data["password"]:
            self.add_error("password", "A new user needs a password.")
        elif not known:
            try:
                validate_password(data["password"], self._user)
            except forms.ValidationError as error:
                self.add_error("password", error)
        return data

    @transaction.atomic
    def save(self, author: Any) -> Member:
        data = self.cleaned_data
        if self._user.pk is None:
            self._user.set_password(data["password"])
            self._user.save()
        member = Member(terminal=data["terminal"], user=self._user, role=data["role"])
        save_with_history(data["terminal"], [member], author)
        return member
