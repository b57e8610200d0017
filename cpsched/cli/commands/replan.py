"""Plan again from an earlier plan: at a later time, after any news, or under other rules.

What the plan did before --now stays fixed. With --keep orders and another --release, this
re-evaluates the plan's routes and train orders under that rule.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError
from cpsched.cli import news_flags, options, replanning

if TYPE_CHECKING:
    from cpsched.domain.railway import Railway
    from cpsched.solving.gate import Solver

EXAMPLES = """\
cpsched replan line.toml plan.json --now 07:12 --delay R4=300 -o new.json --save-problem now.toml
cpsched replan line.toml plan.json --now 07:12 --close Bro..Cott=09:00 --short-turn-cost 300
cpsched replan junction.toml plan.json --keep orders --release route"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("plan", metavar="PLAN", type=Path, help="the last plan")
    parser.add_argument(
        "--now", type=options.clock_time, metavar="TIME", help="such as 07:15 or 07:15:30"
    )
    parser.add_argument(
        "--save-problem",
        type=Path,
        metavar="FILE",
        help="write the railway with its past and the news: the next INPUT",
    )
    news_flags.add_news_flags(parser)
    replanning.add_shared_arguments(parser)


def run(args: argparse.Namespace) -> int:
    def prepare(railway: "Railway") -> tuple["Railway", "Solver"]:
        from cpsched.parsers.files import check_writable
        from cpsched.parsers.native.documents import in_file
        from cpsched.solving.api import read_solution, write
        from cpsched.studies.replanning.calls import keeper
        from cpsched.studies.replanning.news import News
        from cpsched.studies.replanning.situation import check_shape, situation_at

        plan = read_solution(args.plan, railway)
        with in_file(args.plan):
            check_shape(railway, plan)
            if plan.trains and not any(run.name in railway.network.trains for run in plan.trains):
                raise InputError("none of the plan's trains is in this railway")
        news, notes = news_flags.given_news(args), list[str]()
        if args.now is not None:
            railway, notes = situation_at(railway, plan, args.now, News(**news))
        if args.save_problem:
            check_writable(args.save_problem, [args.input, args.plan])
            if args.output and args.output.absolute() == args.save_problem.absolute():
                raise InputError("the plan and the problem need different files", args.output)
            write(railway, args.save_problem)
        return railway, keeper(plan, args.keep, notes)

    return replanning.run_on_railway(args, prepare)
