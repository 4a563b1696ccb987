from django.urls import path

from kutay.runs import overruling, revising_views, views

urlpatterns = [
    path("calls/<int:pk>/scheduling/", views.scheduling, name="scheduling"),
    path("runs/<int:pk>/", views.run_page, name="run"),
    path("runs/<int:pk>/progress/", views.progress, name="run-progress"),
    path("runs/<int:pk>/adjust/", revising_views.adjust, name="adjust"),
    path("runs/<int:pk>/adjust/preview/", revising_views.preview, name="adjust-preview"),
    path("runs/<int:pk>/bays/<int:position>/order/", overruling.overrule, name="overrule"),
    path("runs/<int:pk>/bays/<int:position>/order/preview/", overruling.preview, name="overrule-preview"),
    path("runs/<int:pk>/replan/", revising_views.replan, name="replan"),
    path("runs/<int:pk>/move/", revising_views.move, name="move"),
    path("runs/<int:pk>/label/", views.label, name="run-label"),
    path("runs/<int:pk>/working/", revising_views.mark_working, name="mark-working"),
    path("runs/<int:pk>/stop/", views.stop, name="run-stop"),
]
