from django.urls import path

from kutay.reports import views, yard

urlpatterns = [
    path("calls/<int:pk>/sequencing/", views.latest, {"tab": "sequencing"}, name="sequencing"),
    path("calls/<int:pk>/reports/", views.latest, {"tab": "reports"}, name="reports"),
    path("runs/<int:pk>/report/", views.overview, name="report"),
    path("runs/<int:pk>/schedule/", views.schedule, name="schedule"),
    path("runs/<int:pk>/cranes/<int:number>/", views.crane, name="crane-report"),
    path("runs/<int:pk>/bays/", views.sequence, name="sequences"),
    path("runs/<int:pk>/bays/<int:position>/", views.sequence, name="sequence"),
    path("calls/<int:pk>/yard/", yard.call_yard, name="yard"),
    path("runs/<int:pk>/yard/", yard.run_yard, name="run-yard"),
    path("runs/<int:pk>/plan.json", views.plan_file, name="plan-file"),
]
