import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("elicitation", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="draft",
            name="receipts",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="item",
            name="removed_with",
            field=models.CharField(blank=True, max_length=70),
        ),
        migrations.AddField(
            model_name="judgement",
            name="amendment",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="judgement",
            name="first_given",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="judgement",
            name="unconfirmed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="study",
            name="deleted",
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name="Conflict",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("form", models.CharField(max_length=100)),
                ("typed", models.JSONField()),
                ("amendment_seen", models.BigIntegerField()),
                ("writer", models.CharField(max_length=40)),
                ("serial", models.BigIntegerField(default=0)),
                ("created", models.DateTimeField(auto_now_add=True)),
                (
                    "panelist",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="conflicts", to="elicitation.panelist"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ItemChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("last_judgement", models.BigIntegerField()),
                ("before", models.JSONField()),
                ("after", models.JSONField()),
                ("effect", models.CharField(max_length=20)),
                ("factor", models.FloatField(default=1)),
                ("settles", models.BooleanField(default=False)),
                (
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="changes", to="elicitation.item"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]
