from django.urls import path

from kutay.reports import compare, files, load_plan, printing, progress, views, yard

urlpatterns = [
    path("find/", views.find, name="find"),
    path("calls/<int:pk>/special/", views.special, name="special"),
    path("calls/<int:pk>/sequencing/", views.latest, {"tab": "sequencing"}, name="sequencing"),
    path("calls/<int:pk>/reports/", views.latest, {"tab": "reports"}, name="reports"),
    path("runs/<int:pk>/report/", views.overview, name="report"),
    path("runs/<int:pk>/schedule/", views.schedule, name="schedule"),
    path("runs/<int:pk>/done/", progress.progress, name="work-done"),
    path("runs/<int:pk>/lashing/", views.lashing, name="lashing"),
    path("runs/<int:pk>/cranes/<int:number>/", views.crane, name="crane-report"),
    path("runs/<int:pk>/bays/", views.sequence, name="sequences"),
    path("runs/<int:pk>/bays/<int:position>/", views.sequence, name="sequence"),
    path("calls/<int:pk>/load/", load_plan.call_load_plan, name="load-plan"),
    path("calls/<int:pk>/load/wishes/", load_plan.set_wish, name="box-wish"),
    path("runs/<int:pk>/load/", load_plan.run_load_plan, name="run-load-plan"),
    path("runs/<int:pk>/load/accept/", load_plan.accept_load_plan, name="accept-load-plan"),
    path("calls/<int:pk>/yard/", yard.call_yard, name="yard"),
    path("runs/<int:pk>/yard/", yard.run_yard, name="run-yard"),
    path("runs/<int:pk>/gantt/", views.gantt_moves, name="gantt-moves"),
    path("runs/<int:pk>/compare/", compare.compare, name="compare"),
    path("runs/<int:pk>/print/split/", printing.print_split, name="print-split"),
    path("runs/<int:pk>/print/lashing/", printing.print_lashing, name="print-lashing"),
    path("runs/<int:pk>/print/cranes/", printing.print_cranes, name="print-cranes"),
    path("runs/<int:pk>/print/cranes/<int:number>/", printing.print_cranes, name="print-crane"),
    path("runs/<int:pk>/print/bays/", printing.print_bays, name="print-bays"),
    path("runs/<int:pk>/print/bays/<int:position>/", printing.print_bays, name="print-bay"),
    path("runs/<int:pk>/moves.<slug:kind>", files.moves_file, name="moves-file"),
    path("runs/<int:pk>/stacking.<slug:kind>", files.stacking_file, name="stacking-file"),
    path("runs/<int:pk>/plan.json", files.plan_file, name="plan-file"),
]
