"""What a program polls: background jobs, and requests that wait for a second person."""

from typing import Any

from django_filters import ChoiceFilter
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from depository.core import jobs
from depository.core.models import Approval, Job
from depository.desk.api.base import Records, filter_set
from depository.desk.api.errors import ProblemSerializer, as_data
from depository.desk.api.fields import RecordSerializer


class JobSerializer(RecordSerializer):
    progress = serializers.SerializerMethodField()
    result_id = serializers.SerializerMethodField()
    problems = serializers.SerializerMethodField()

    class Meta:
        model = Job
        fields = [
            "id",
            "kind",
            "state",
            "progress",
            "queued_at",
            "finished_at",
            "result_id",
            "problems",
        ]

    def get_progress(self, job: Job) -> int | None:
        return jobs.progress_of(job)

    def get_result_id(self, job: Job) -> int | None:
        return job.result["$record"][1] if job.result else None

    @extend_schema_field(ProblemSerializer(many=True))
    def get_problems(self, job: Job) -> list[dict[str, Any]]:
        return [as_data(problem) for problem in jobs.problems_of(job)]


class Jobs(Records):
    """Background jobs."""

    queryset = Job.objects.all()
    serializer_class = JobSerializer
    filterset_class = filter_set(Job, state=ChoiceFilter(choices=Job.State.choices))


class ApprovalSerializer(RecordSerializer):
    class Meta:
        model = Approval
        fields = ["id", "kind", "state", "made_at", "decided_at", "reason"]


class Approvals(Records):
    """Requests for a second person, who decides them in the admin."""

    queryset = Approval.objects.all()
    serializer_class = ApprovalSerializer
    filterset_class = filter_set(Approval, state=ChoiceFilter(choices=Approval.State.choices))
