"""Bytes to a `Log`: Cabrillo 2 and 3, Ermak, and tables typed as text."""

from robot.logs.judge_corrections import replace_line
from robot.logs.model import Log, Operator, Qso
from robot.logs.problems import Problem
from robot.logs.reader import parse_log, read_log

__all__ = ["Log", "Operator", "Problem", "Qso", "parse_log", "read_log", "replace_line"]
