from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("holders", "0004_alter_transfer_options_alter_order_from_account_and_more"),
        ("issues", "0007_issue_objection_price_agreed"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="balance",
            index=models.Index(fields=["issue", "section", "quantity"], name="largest_balances"),
        ),
    ]
