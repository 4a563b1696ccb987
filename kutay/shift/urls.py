from django.urls import path

from kutay.shift import views

urlpatterns = [
    path("tally/", views.ships, name="tally"),
    path("calls/<int:pk>/tally/", views.crane, name="tally-crane"),
    path("calls/<int:pk>/tally/lifts/", views.lifts, name="tally-lifts"),
    path("calls/<int:pk>/tally/events/", views.events, name="tally-events"),
    path("calls/<int:pk>/coarri/", views.coarri, name="coarri-export"),
    path("terminals/<int:pk>/timings/", views.timings, name="timings"),
]
