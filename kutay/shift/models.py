from django.db import models

from kutay.terminals.models import Terminal


class TimingLog(models.Model):
    """A COARRI that was uploaded only for its times."""

    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="timing_logs")
    file_name = models.CharField(max_length=200)
    digest = models.CharField(max_length=64, help_text="Of its moves, so that none counts twice.")
    packed = models.BinaryField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["terminal", "digest"], name="one_log_per_content")]

    def __str__(self) -> str:
        return self.file_name
