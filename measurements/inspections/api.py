import django_filters
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import user_of
from drives.engineering.troubleshooting import SYMPTOMS
from drives.models import Drive
from drives.viewsets import VisibleViewSet, validated
from measurements.api import RecordFilter
from measurements.inspections import serializers
from measurements.inspections.diagnosis import evidence_for, ranked_causes
from measurements.inspections.presentation import symptom_text
from measurements.inspections.records import record_checklist, record_finding, void_record, with_belt_set
from measurements.models import Checklist, Finding
from measurements.serializers import ReasonSerializer


class ChecklistFilter(RecordFilter):
    class Meta:
        model = Checklist
        fields = ["kind", "verdict"]


class FindingFilter(RecordFilter):
    symptom = django_filters.CharFilter()
    cause = django_filters.CharFilter()


class RecordViewSet(VisibleViewSet):
    ordering = ("-performed_at", "-recorded_at")
    lookup_value_regex = "[0-9a-fA-F-]{32,36}"

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Request, pk: str) -> Response:
        record = self.get_object()
        void_record(actor=user_of(request), record=record, **validated(ReasonSerializer(data=request.data)))
        return Response(self.get_serializer(record).data)

    def answer(self, record: Checklist | Finding, is_new: bool) -> Response:
        return Response(
            self.get_serializer(self.get_queryset().get(pk=record.pk)).data, 201 if is_new else 200
        )


class ChecklistViewSet(RecordViewSet):
    """Checklists, newest first. They are never changed or deleted, only voided."""

    queryset = with_belt_set(Checklist.objects.all())
    serializer_class = serializers.ChecklistSerializer
    filterset_class = ChecklistFilter

    @extend_schema(
        request=serializers.NewChecklistSerializer,
        responses={201: serializers.ChecklistSerializer, 200: serializers.ChecklistSerializer},
    )
    def create(self, request: Request) -> Response:
        """Records a checklist and judges its items. A repeated `id` answers 200 with the stored one."""
        data = validated(serializers.NewChecklistSerializer(data=request.data, context={"request": request}))
        return self.answer(*record_checklist(actor=user_of(request), **data))


class FindingViewSet(RecordViewSet):
    """Troubleshooting findings, newest first. They are never changed or deleted, only voided."""

    queryset = Finding.objects.all()
    serializer_class = serializers.FindingSerializer
    filterset_class = FindingFilter

    @extend_schema(
        request=serializers.NewFindingSerializer,
        responses={201: serializers.FindingSerializer, 200: serializers.FindingSerializer},
    )
    def create(self, request: Request) -> Response:
        """Records a finding. A repeated `id` answers 200 with the stored one."""
        data = validated(serializers.NewFindingSerializer(data=request.data, context={"request": request}))
        return self.answer(*record_finding(actor=user_of(request), **data))


class TroubleshootingView(APIView):
    @extend_schema(responses=serializers.TroubleshootingSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Every symptom with its causes; those that this drive's data supports come first."""
        evidence = evidence_for(get_object_or_404(Drive.objects.visible_to(user_of(request)), pk=pk))
        symptoms = [
            {"symptom": symptom, "title": symptom_text(symptom), "causes": ranked_causes(symptom, evidence)}
            for symptom in SYMPTOMS
        ]
        return Response(serializers.TroubleshootingSerializer({"symptoms": symptoms}).data)
