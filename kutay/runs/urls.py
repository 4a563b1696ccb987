from django.urls import path

from kutay.runs import views

urlpatterns = [
    path("calls/<int:pk>/scheduling/", views.scheduling, name="scheduling"),
    path("runs/<int:pk>/", views.run_page, name="run"),
    path("runs/<int:pk>/progress/", views.progress, name="run-progress"),
    path("runs/<int:pk>/stop/", views.stop, name="run-stop"),
]
