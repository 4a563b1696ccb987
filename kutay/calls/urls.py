from django.urls import path

from kutay.calls import views

urlpatterns = [
    path("calls/new/", views.call_edit, name="call-new"),
    path("calls/<int:pk>/", views.stowage, name="stowage"),
    path("calls/<int:pk>/bays/<int:position>/", views.bay, name="bay"),
    path("calls/<int:pk>/files/", views.call_edit, name="call-edit"),
    path("calls/<int:pk>/delete/", views.call_delete, name="call-delete"),
    path("files/<int:pk>/", views.original_file, name="original-file"),
    path("vessels/", views.vessel_list, name="vessels"),
    path("vessels/<int:pk>/", views.vessel_detail, name="vessel"),
]
