"""A small project in each benchmark format."""

import re

PSPLIB = """\
************************************************************************
projects                      :  1
jobs (incl. supersource/sink ):  5
RESOURCES
  - renewable                 :  1   R
  - nonrenewable              :  1   N
  - doubly constrained        :  0   D
************************************************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        2          1           4
   3        1          1           5
   4        1          1           5
   5        1          0
************************************************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
------------------------------------------------------------------------
  1      1     0       0    0
  2      1     3       2    9
         2     5       1    2
  3      1     2       2    4
  4      1     4       4    5
  5      1     0       0    0
************************************************************************
RESOURCEAVAILABILITIES:
  R 1  N 1
    4   19
************************************************************************
"""

MMLIB = (
    re.sub(" {2,}", "\t", PSPLIB)
    .replace("DURATIONS:", "DURATIONS")
    .replace("RESOURCEAVAILABILITIES:", "\n RESOURCE AVAILABILITIES ")
)

PATTERSON = """\
5 2

2 13

0 0 0 2 2 3
6 1 0 1
  4
4 0 3 0
0 0 0 1 5
0 0 0 0
"""
