"""Renames a class. Its table keeps its name, so the database does not change."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("elicitation", "0004_mail")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameModel("Event", "HistoryNote"),
                migrations.AlterModelTable("HistoryNote", "elicitation_event"),
            ]
        )
    ]
