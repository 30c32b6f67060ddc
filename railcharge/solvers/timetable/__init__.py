"""``auto`` for a repeating timetable. docs/engine/methods.md explains the method.

``search`` gives the order of work. ``siting`` proposes sites and equipment from an estimate of the
queues, ``dispatch`` books each run into the pools, and both choose among the ``moves`` that
``routing`` strings together. ``bound`` prices the ``relaxation`` for a lower bound.
"""
