from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path

from kutay import downloads, probes, views

APPS = ("accounts", "terminals", "calls", "runs", "reports", "studies")

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", probes.healthz, name="healthz"),
    path("readyz", probes.readyz, name="readyz"),
    path("login/", auth.LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("password/", views.PasswordView.as_view(), name="password"),
    path("table/", downloads.page_table, name="table-file"),
    path("admin/", admin.site.urls),
    path("api/", include("kutay.api.urls")),
    *(path("", include(f"kutay.{app}.urls")) for app in APPS),
]
