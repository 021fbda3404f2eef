"""The one way to use the LP solver HiGHS. Its answers are floats, and so only proposals.

HiGHS keeps one scheduler for all its solvers, sized by the first that runs, and refuses any later one that
asks for another number of threads. A user's own LPs share that scheduler with ours.
"""

import highspy

Status = highspy.HighsModelStatus


def solver(**options: bool | int | float | str) -> highspy.Highs:
    """A silent solver with these options of HiGHS. Run it with `optimize`."""
    made = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        require(made.setOptionValue(name, value))
    return made


def optimize(lp: highspy.Highs) -> Status:
    """Solve on one thread, and leave no scheduler behind. If a user's is in the way, borrow it.

    The status says how the model came out, numerical trouble included. Not to start on it is an error.
    """
    lp.setOptionValue("threads", 1)
    if lp.run() == highspy.HighsStatus.kError and lp.getModelStatus() == Status.kNotset:
        lp.setOptionValue("threads", 0)  # As many as the scheduler has.
        lp.run()
    else:
        highspy.Highs.resetGlobalScheduler(True)
    if lp.getModelStatus() in (Status.kNotset, Status.kLoadError, Status.kModelError):
        require(highspy.HighsStatus.kError)
    return lp.getModelStatus()


def require(status: highspy.HighsStatus) -> None:
    """HiGHS reports a failure only in the status that a call returns."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("the LP solver HiGHS failed")
