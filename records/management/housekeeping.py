"""What every server and worker does by the clock."""

from records.accounts.operations import tidy_logins
from records.jobs import tasks
from records.proof.nightly import nightly
from records.proof.thinning import thin_out_passes


def start(*, with_nightly_runs: bool) -> None:
    tasks.keep_house(
        nightly=nightly if with_nightly_runs else None,
        often=[tidy_logins],
        hourly=[thin_out_passes],
    )
