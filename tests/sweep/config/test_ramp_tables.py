"""Ramps from tables, as laboratories save them. In these tables ⏎ parts the lines, and ⇥ is a tab."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from vmsim.cli import main
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import load_sweep
from vmsim.sweep.stages.report.page import overview

SODIUM = (
    "laboratory: {species: Na23, axial_frequency: 1 kHz, density: 100 /um^2, rabi_frequency: 4 Hz}, "
    "trap: {shape: disc, radius: 14 um}"
)
BARE = "nu: 0.01, trap: {shape: disc, radius: 20}"
RUN = "seeds: {separation_y: 6 um}, run: {duration: 200 ms}"
H = "time (ms),Rabi (Hz)"
ROWS = "0,4⏎50,4⏎150,20"
UNITS = "time_units: ms, units: Hz"
LABVIEW = (
    "LabVIEW Measurement⇥⏎Writer_Version⇥2⏎Separator⇥Tab⏎Date⇥2024/05/01⏎Time⇥10:15:02.5⏎***End_of_Header***⇥⏎⇥⏎"
    "Channels⇥1⇥⏎Samples⇥4⇥⏎Y_Unit_Label⇥Volts⇥⏎X_Dimension⇥Time⇥⏎X0⇥0.0000E+0⇥⏎Delta_X⇥0.050000⇥⏎"
    "***End_of_Header***⇥⇥⏎X_Value⇥Voltage⇥Comment⏎"
)
RIGOL = "X,CH1,Start,Increment,⏎Sequence,Volt,0,5e-02,⏎0,4,⏎1,4,⏎2,12,⏎3,20,"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(table, keys="", *, of="rabi_frequency", case=f"{SODIUM}, {RUN}", others="", beams="", encoding="utf-8"):
    Path("ramp.csv").write_bytes(table.replace("⏎", "\n").replace("⇥", "\t").encode(encoding))
    ramps = f"[{others}{{of: {of}, table: ramp.csv, {keys}}}]"
    Path("sweep.yaml").write_text(f"cases: {{a: {{{case}, protocol: {{ramps: {ramps}, {beams}}}}}}}", encoding="utf-8")
    return "sweep.yaml"


def sweep_of(*arguments, **options):
    return load_sweep([write(*arguments, **options)])


def rabi_hz(sweep, *times_ms):
    setup = sweep.cases["a"].setup
    return list(4 * setup.protocol.nu(np.array(times_ms) / setup.scales.time_ms) / setup.condensate.nu)


READ = {
    "a unit in the last cell": (f"{H}⏎0,4⏎50,4⏎150,20 Hz", ""),
    "another unit in a cell": (f"{H}⏎0,4⏎50,4⏎0.15 s,0.02kHz", ""),
    "units in all cells": ("t,f⏎0,4 Hz⏎50 ms,4 [Hz]⏎150 ms,2π×20 Hz", ""),
    "units in cells among spaces": ("0 ms 4 Hz⏎50 ms 4 Hz⏎150 ms 20 Hz", ""),
    "volts in cells": ("t (ms),U⏎0,0.04 V⏎50,0.04 V⏎150,0.2 V", "units: 100 Hz"),
    "a comment after a row": (f"{H}⏎0,4⏎50,4,# rise⏎150,20 # hold, for 5 s", ""),
    "comments everywhere": (f"# run 7, 2024⏎{H}⏎# up, then hold⏎0,4⏎50,4⏎#100,9⏎⏎150,20⏎% 3 rows", ""),
    "a remark with no heading": (f"{H}⏎0,4⏎50,4⏎150,20,hold", ""),
    "footers": (f"{H}⏎{ROWS}⏎# Total,28⏎3 rows,⏎Saved 2024-05-01 by ab⏎2024-05-01 12:00⏎END", ""),
    "a summary row": (f"step,{H}⏎a,0,4⏎b,50,4⏎c,150,20⏎Total,200,28", "skip_lines: 5"),
    "comments and prose at both ends": (f"{H}⏎#from 0 on⏎{ROWS}#hold⏎# hold from 150 on⏎#150,9⏎held for 2 s", ""),
    "a rate": ("Sample Rate,20,Hz⏎Rabi (Hz)⏎4⏎4⏎12⏎20", ""),
    "a rate in samples": ("# Sampling rate: 0.02 kSa/s⏎X,CH1⏎0,4⏎1,4⏎2,12⏎3,20", "units: Hz"),
    "a rate and a first time": ("Sample Rate (S/s),20⏎t0,-0.1⏎Rabi (Hz)⏎4⏎4⏎12⏎20", "start: 100 ms"),
    "a factor by its key": ("t (ms),Rabi (Hz) x1e-3⏎0,4000⏎50,4000⏎150,20000", "units: 1e-3 Hz"),
    "titles with numbers": (f"2024 calibration⏎7⏎Run,12⏎{H}⏎{ROWS}", ""),
    "pandas' index": (",timestamp,rabi⏎0,0,4⏎1,50,4⏎2,150,20", f"column: rabi, {UNITS}"),
    "an index with gaps": (",time,rabi⏎0,0,4⏎3,50,4⏎7,150,20", f"column: rabi, {UNITS}"),
    "a named index": ("index,when,rabi⏎1,0,4⏎2,50,4⏎3,150,20", UNITS),
    "an index with points": (f"step,{H}⏎1.0,0,4⏎2.0,50,4⏎3.0,150,20", ""),
    "a number among remarks": (f"{H},note⏎0,4,begin⏎50,4,7⏎150,20,hold", ""),
    "an interval with its unit beside it": ("Sample Interval,50,ms⏎Rabi (Hz)⏎4⏎4⏎12⏎20", ""),
    "an interval with its unit in its label": ("# dt (ms): 50⏎Sample,Rabi (Hz)⏎0,4⏎1,4⏎3,20", ""),
    "labels that are partly numbers": (f"stage,{H}⏎a,0,4⏎7,50,4⏎c,150,20", "column: Rabi"),
    "the values first": ("rabi,when⏎4,0⏎4,50⏎20,150", UNITS),
    "Rigol with its samples named": (RIGOL, "time_column: X, units: Hz"),
    "Rigol with two channels": (
        "X,CH1,CH2,Start,Increment,⏎Sequence,Volt,Volt,0,5e-02,⏎0,4,1,⏎1,4,5,⏎2,12,6,⏎3,20,9,",
        "column: CH1, units: Hz",
    ),
    "an index read back": ("Unnamed: 0,t_ms,rabi_Hz⏎0,0,4⏎1,50,4⏎2,150,20", ""),
    "an index of times": (",rabi⏎0,4⏎50,4⏎150,20", UNITS),
    "pandas with no names": (",0,1⏎0,0,4⏎1,50,4⏎2,150,20", UNITS),
    "R's row names": ('"time" "rabi"⏎"1" 0 4⏎"2" 50 4⏎"3" 150 20', UNITS),
    "the time last": ("Rabi (Hz),Zeit [ms]⏎4,0⏎4,50⏎20,150", ""),
    "the time by its key": ("a,b,c⏎1,0,4⏎5,50,4⏎9,150,20", f"time_column: b, column: C, {UNITS}"),
    "the time beside durations": (f"duration (ms),{H}⏎9,0,4⏎50,50,4⏎100,150,20", "column: Rabi"),
    "a temperature": ("T (nK),t (ms),f (Hz)⏎9,0,4⏎9,50,4⏎9,150,20", "column: f"),
    "a sized unit": ("t (ms),U (V)⏎0,0.04⏎50,0.04⏎150,0.2", "units: 100 Hz"),
    "a unit for each volt": ("t (ms),U (mV)⏎0,40⏎50,40⏎150,200", "units: 100 Hz/V"),
    "ticks": ("t,f⏎0,4⏎100,4⏎300,20", "time_units: 0.5 ms, units: 2π×Hz"),
    "sized units in headings": ("t (100 us),f (×10 Hz)⏎0,0.4⏎500,0.4⏎1500,2", ""),
    "radians": ("t/s,omega_rad_s⏎0,25.132741⏎0.05,25.132741⏎0.15,125.663706", ""),
    "keys that agree": ("t (s),f (kHz)⏎0,.004⏎.05,.004⏎.15,.02", "time_units: 1000 ms, units: 2pi*kHz"),
    "thousands by their key": ('time (us),Rabi (Hz)⏎0,4⏎"50,000",4⏎"150,000",20', "decimal: point"),
    "a decimal comma by its key": (f'{H}⏎0,4⏎"50,000",4⏎"150,000",20', "decimal: comma"),
    "thousands beside a point": ('time (us),Rabi (Hz)⏎0,4.0⏎"50,000",4.0⏎"150,000",20.0', ""),
    "German thousands": ("t (µs);f (Hz)⏎0;4,0⏎50.000;4,0⏎150.000;20,0", ""),
    "Swiss and French thousands": ("t (µs);f (Hz)⏎0;4⏎50'000;4⏎150\u202f000;20", ""),
    "three decimals": (f"{H}⏎0,4⏎50.000,4.000⏎150.000,20", ""),
    "decimal commas among spaces": ("t/ms f/Hz⏎0,0 4,0⏎50,0 4,0⏎150,0 20,0", ""),
    "Unicode minus": (f"{H}⏎−50,4⏎0,4⏎1×10²,2000e–2", "start: 50 ms"),
    "a late table": (f"{H}⏎1000,4⏎1050,4⏎1150,20", "start: -1 s"),
    "Rigol": (RIGOL, "units: Hz"),
    "Rigol with seconds": (RIGOL, "time_units: s, units: Hz"),
    "Rigol before the trigger": (RIGOL.replace("Volt,0,", "Volt,-1e-1,"), "units: Hz, start: 100 ms"),
    "Rigol with one column": ("CH1(V),t0 = 0s, tInc = 5e-02,⏎4,,⏎4,,⏎12,,⏎20,,", "units: Hz"),
    "Keysight": ("x-axis,1,2⏎second,Volt,Volt⏎+0.0E+00,1,4⏎+50.0E-03,1,4⏎+150.0E-03,1,20", "column: 3, units: Hz"),
    "Tektronix": (
        "Model,MSO54⏎Horizontal Units,s⏎Sample Interval,0.05⏎Record Length,3⏎Vertical Units,V⏎⏎TIME,CH1⏎"
        "0,4⏎0.05,4⏎0.15,20",
        "time_units: s, units: Hz",
    ),
    "Tektronix with its header beside the rows": (
        "Record Length,4,,0,4,⏎Source,CH1,,0.05,4,⏎,,,0.1,12,⏎,,,0.15,20,",
        "column: 4, time_units: s, units: Hz",
    ),
    "LeCroy": (
        "LECROYWR,1234,Waveform⏎Segments,1,SegmentSize,3⏎Segment,TrigTime,TimeSinceSegment1⏎"
        "#1,01-Jan-2024 12:00:00,0⏎Time,Ampl⏎0,4⏎0.05,4⏎0.15,20",
        "time_units: s, units: Hz",
    ),
    "PicoScope": (f"Time,Channel A⏎(ms),(V)⏎⏎{ROWS}", "units: Hz"),
    "Siglent": ("Record Length,Analog:3⏎Source,CH1⏎Second,Volt⏎0,4⏎0.05,4⏎0.15,20", "units: Hz"),
    "Moku": ("% Moku⏎% Acquired 2024-05-01⏎% Time (s), Input 1 (V)⏎0, 4⏎0.05, 4⏎0.15, 20", "units: Hz"),
    "LabVIEW": (f"{LABVIEW}0.000000⇥4.000000⏎0.050000⇥4.000000⏎0.150000⇥20.000000", "time_units: s, units: Hz"),
    "LabVIEW with no times": (f"{LABVIEW}⇥4.000000⏎⇥4.000000⏎⇥12.000000⏎⇥20.000000", "units: Hz"),
    "one column": ("Rabi (Hz)⏎4⏎4⏎12⏎20", "sample_interval: 50 ms"),
    "one column with decimal commas": ("Rabi (Hz)⏎4,0⏎4,0⏎12,0⏎20,0", "sample_interval: 50 ms, separator: semicolon"),
    "sample numbers": ("Sample #,Rabi (Hz)⏎1,4⏎2,4⏎4,20", "sample_interval: 50 ms"),
    "a line of settings": ("Samples⇥3⇥3⏎time (ms)⇥Rabi (Hz)⇥coil (A)⏎0⇥4⇥1⏎50⇥4⇥1⏎150⇥20⇥1", "column: Rabi"),
    "a wider line of settings": ("Samples⇥3⇥3⏎time (ms)⇥Rabi (Hz)⏎0⇥4⏎50⇥4⏎150⇥20", ""),
    "settings and no headings": (f"Model,DS1054⏎Points,3⏎{ROWS}", UNITS),
    "a row of units": (f"time,Rabi⏎ms,Hz⏎{ROWS}", ""),
    "a row of units in brackets": (f"time,Rabi frequency⏎[ms],[2π Hz]⏎{ROWS}", ""),
    "names, units and remarks": (f"time,Rabi⏎ms,Hz⏎from trigger,as set⏎{ROWS}", ""),
    "text last": (f"{H},note⏎0,4,begin⏎50,4,⏎150,20,step 2, hold", ""),
    "text first": (f"Samples,3,3⏎stage,{H}⏎load,0,4⏎hold,50,4⏎ramp,150,20", ""),
    "text in some rows": (f"stage,{H}⏎load,0,4⏎,50,4⏎ramp,150,20", ""),
    "more text than numbers": (f"a,b,c,{H}⏎x,y,z,0,4⏎x,y,z,50,4⏎x,y,z,150,20", ""),
    "dates": (f"timestamp,{H}⏎2024-05-01 10:00,0,4⏎2024-05-01 10:01,50,4⏎2024-05-01 10:02,150,20", ""),
    "capitals": (f"TIME (MS),RABI (HZ)⏎{ROWS}", ""),
    "seconds": ("seconds,Hz⏎0,4⏎0.05,4⏎0.15,20", ""),
    "words for units": (f"time in msec,Ω (2π×Hz)⏎{ROWS}", ""),
    "Ω over 2π": (f"t [milliseconds],Ω/(2π) (Hz)⏎{ROWS}", ""),
    "headings of two lines": (f'"time⏎(ms)","Rabi⏎(Hz)"⏎{ROWS}', ""),
    "NumPy": ("# time (ms) Rabi frequency (Hz)⏎0.0e+00 4.0e+00⏎5.0e+01 4.0e+00⏎1.5e+02 2.0e+01", ""),
    "NumPy's headings with commas": ("# t_ms, rabi_hz⏎0 4⏎50 4⏎150 20", ""),
    "Markdown": ("| t (ms) | f (Hz) |⏎|---|---|⏎| 0 | 4 |⏎| 50 | 4 |⏎| 150 | 20 |", ""),
    "tabs that line up": ("time (ms)⇥Rabi (Hz)⏎0⇥⇥4⏎50⇥⇥4⏎150.00000⇥20", ""),
    "Excel's sep": ("sep=;⏎t (ms);f (Hz);;⏎0;4;;⏎50;4;;⏎150;20;;⏎;;;", ""),
    "no headings": (ROWS, UNITS),
    "skipped lines": (f"{H}⏎-9,x⏎-5,1⏎{ROWS}⏎200,#REF!", "skip_lines: [2-3, 7]"),
}


@pytest.mark.parametrize(("table", "keys"), READ.values(), ids=READ)
def test_each_table_gives_the_same_ramp(table, keys):
    sweep = sweep_of(table, keys)
    assert rabi_hz(sweep, 0, 25, 50, 100, 150, 190) == pytest.approx([4, 4, 4, 12, 20, 20], rel=1e-5)
    assert sweep.warnings == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_endings(encoding, ending):
    table = "Zeit (µs);Rabi für Na (Hz)⏎0;4⏎150000;20⏎".replace("⏎", ending)
    assert rabi_hz(sweep_of(table, encoding=encoding), 75) == pytest.approx([12], rel=1e-5)


DAMAGED = [
    "150,2O",
    "15O,20",
    "l50,2O",
    "150,",
    ",20",
    "150",
    "150,#REF!",
    "#REF!,20",
    "#N/A,#N/A",
    "150,nan",
    "inf,20",
]
DAMAGED += [
    "end,20",
    "150 20",
    "150;20",
    "150,20,5",
    "150,20 um",
    "150,~20",
    "150,1e999",
    "150,hold",
    "t=150,20",
    "1:50,20",
    "1:50,",
    "#ERROR,20",
    "#ÜBERLAUF!,20",
    "#ЗНАЧ!,#ЗНАЧ!",
    "####,####",
    "None,None",
    "<NA>,<NA>",
    "final:,20",
    "max,20",
    "Total,28",
    "150 samples,20",
    "150,2#0",
    "150,20//2",
    "150,1.#INF",
]


@pytest.mark.parametrize("row", DAMAGED)
@pytest.mark.parametrize("heading", [H, "Sequence seven"])
@pytest.mark.parametrize("line", [2, 4, 5])
def test_a_damaged_row_is_named_wherever_it_stands(row, heading, line):
    lines = [heading, "150,4", "150,4", "150,4"]
    lines.insert(line - 1, row)
    with pytest.raises(ConfigError, match=rf"ramp.csv .* line {line}\b"):
        sweep_of("⏎".join(lines), UNITS)


REFUSED = {
    "thousands or decimals": ('time (us),Rabi (Hz)⏎0,4⏎"50,000",4⏎"150,000",20', "", "decimal .*line 3.*50000 or 50;"),
    "the same with semicolons": ("t (us);f (Hz)⏎0;4⏎50.000;4", "", "decimal .*line 3.*50 or 50000;"),
    "the same with tabs": ("t (us)⇥f (Hz)⏎0⇥4⏎50.000⇥4", "", "decimal .*line 3"),
    "two decimal marks": ("t (ms);f (Hz)⏎0;4,5⏎50;4.5", "", "line 3, but a decimal comma on line 2"),
    "a mark against its key": ("t (ms);f (Hz)⏎0;4,5⏎50;4", "decimal: point", "decimal .*line 2"),
    "thousands that part cells": (f"{H}⏎0,4⏎50,000,4⏎150,000,20", "", "line 3"),
    "the same with no headings": ("0,4⏎50,000,4⏎150,000,20", f"column: 2, {UNITS}", "line 2"),
    "decimal commas that part cells": (f"{H}⏎0,4,5⏎50,4,5", "column: 2", "2 headings on line 1.*line 2"),
    "commas or spaces": ("10 100,5⏎20 200,5", UNITS, "separator .*line 1"),
    "text among the rows": (f"{H}⏎0,4⏎50,4⏎then⏎150,20", "", "'then' on line 4"),
    "two tables": (f"{H}⏎{ROWS}⏎⏎t (ms),detuning (Hz)⏎200,1⏎300,2", "", "line 6"),
    "two tables that begin with text": (f"a,{H}⏎x,0,4⏎x,5,4⏎a,{H}⏎x,6,4⏎x,9,4", "", "row on line 2"),
    "a lone row above the headings": (f"0,4⏎{H}⏎50,4⏎150,20", "", "line 2"),
    "unsorted": (f"{H}⏎⏎0,4⏎150,20⏎50,4", "", "back in time on line 5, from 150 ms to 50 ms"),
    "early": (f"{H}⏎-50,10⏎100,20", "start: 20 ms", "start .*at -30 ms; give `start: 50 ms`"),
    "a unit against its key": (f"{H}⏎{ROWS}", "units: kHz", r"\.units .*in Hz, and not in kHz"),
    "a time against its key": (f"time,f⏎ms,Hz⏎{ROWS}", "time_units: s", "time_units .*in ms, and not in s"),
    "cells against their key": ("t,f⏎0,4 kHz⏎5,4 kHz", UNITS, "line 2, but `units` says Hz"),
    "two units in the headings": (f"{H}⏎s,Hz⏎{ROWS}", "", "time_units .*ms or s"),
    "a unit in one cell only": ("t (ms),f⏎0,4⏎50,20 Hz", "", r"\.units .*names no unit"),
    "volts in one cell": (f"{H}⏎0,4⏎50,20 V", "", "line 3, but the rest of the column is not in V"),
    "volts in one cell with no heading": ("0,4⏎50,20 V", UNITS, "line 2, but the rest of the column is not in V"),
    "volts": ("t (ms),U (V)⏎0,4⏎50,20", "", "`units: 100 Hz`"),
    "amperes for volts": ("t (ms),I (A)⏎0,4⏎50,20", "units: 5 Hz/V", "in A, and not in V"),
    "a unit of nothing": (ROWS, "time_units: 0 ms, units: Hz", "time_units .*above 0"),
    "a unit with a comma": (ROWS, "time_units: '0,5 ms', units: Hz", "write 0.5 ms"),
    "which time": ("a,b,rabi⏎10,0,4⏎20,50,4⏎30,150,20", f"column: rabi, {UNITS}", "time_column .*one of a, b"),
    "an index with no heading": ("0,0,4⏎1,50,4⏎2,150,20", f"column: 3, {UNITS}", "time_column"),
    "an index that may be the time": (",when,f⏎0,0,4⏎3,50,4⏎7,150,20", f"column: f, {UNITS}", "time_column"),
    "a first column that repeats": ("1,0,4⏎1,50,4⏎2,150,20", f"column: 3, {UNITS}", "time_column"),
    "samples of two channels": ("Sample,a,b⏎0,4,1⏎1,12,5⏎2,20,9", f"column: a, {UNITS}", "sample_interval"),
    "samples at a rate": ("Sample Rate,20⏎X,CH1⏎0,4⏎1,12⏎2,20", UNITS, "sample_interval"),
    "times along a row": ("time (ms),0,150⏎Rabi (Hz),4,20", "", "times along line 1"),
    "a factor beside the unit": (f"t (ms),f (Hz) x10⏎{ROWS}", "", r"\.units .*Hz with x10"),
    "a factor below the headings": (f"{H}⏎,x1000⏎{ROWS}", "", "line 2"),
    "a factor above a row of units": (f"t,f x1e-3⏎ms,Hz⏎{ROWS}", "", r"\.units .*x1e-3"),
    "a factor over cells with units": ("t (ms),f/2⏎0,4 Hz⏎50,4 Hz", "", r"\.units .*/2"),
    "a factor of the times": (f"t (ms) x0.5,f (Hz)⏎{ROWS}", "", "time_units .*x0.5"),
    "a summary row": (f"step,{H}⏎a,0,4⏎b,50,4⏎Total,50,8", "", "line 4"),
    "a word with a # in the first row": (f"{H}⏎#Fehler,4⏎{ROWS}", "", "line 2"),
    "a word with a # among the rows": ("0,4⏎#Fehler,4⏎150,20", UNITS, "line 2"),
    "a word with a # in the last row": (f"{H}⏎{ROWS}⏎#Fehler,20", "", "line 5"),
    "placeholders": (f"{H}⏎{ROWS}⏎-,-", "", "line 5"),
    "a first row under plain headings": ("when,rabi⏎max,4⏎50,4⏎150,20", UNITS, "line 2"),
    "the same with a colon": ("when,rabi⏎first:,4⏎50,4⏎150,20", UNITS, "line 2"),
    "2π times volts": ("t (ms),U⏎0,2π×0.04 V⏎150,2π×0.2 V", "units: 100 Hz", "line 2, but 2π×V is not a unit"),
    "a rate with a comma": ("Sample Rate (Hz),1,000⏎Rabi (Hz)⏎4⏎12⏎20", "", "sample_interval"),
    "a rate of zero": ("Sample Rate,0 Hz⏎Rabi (Hz)⏎4⏎12⏎20", "", "sample_interval"),
    "two rates": ("Sample Rate,20 Hz⏎Sampling rate,1 kHz⏎Rabi (Hz)⏎4⏎12⏎20", "", "sample_interval"),
    "cycles or radians": (f"t (ms),f (1/s)⏎{ROWS}", "", r"\.units .*is in 1/s; say"),
    "a word among spaces": ("t/ms f/Hz⏎0 4⏎50 4⏎150 nan", "", "line 4"),
    "thousands among spaces": ("t/us f/Hz⏎0 4⏎50 000 4⏎150 000 20", "", "line 2, but more cells on line 3"),
    "a damaged first row with a label": (f"a,{H}⏎run,O,4⏎b,50,4⏎c,150,20", "", "line 2"),
    "a damaged last row with a label": (f"a,{H}⏎a,0,4⏎b,50,4⏎max power,150,2O", "", "line 4"),
    "a last row in words": (f"{H}⏎0,4⏎50,4⏎150 msec 20", "", "line 4"),
    "a last row with names": (f"{H}⏎0,4⏎50,4⏎t=150,f=20", "", "line 4"),
    "two times": ("start (ms),end (ms),f (Hz)⏎0,50,4⏎50,150,20", "column: f", "time_column"),
    "durations": ("duration (ms),f (Hz)⏎0,4⏎50,4⏎100,20", "", "time_column .*how long each step takes"),
    "which value": (f"{H},coil (A)⏎0,4,1⏎5,4,1", "", r"\.column .*Rabi \(Hz\), coil \(A\)"),
    "a value column that is all broken": ("t (ms),f,g (Hz)⏎0,#REF!,1⏎5,#REF!,1", "", r"\.column "),
    "no such column": (f"{H}⏎{ROWS}", "column: detuning", "no column 'detuning'"),
    "the time as the value": (f"{H}⏎{ROWS}", "column: time", r"\.column .*has its times"),
    "sample numbers": (
        "X,CH1⏎Sequence,Volt⏎0,4⏎1,12⏎2,20",
        "time_units: s, units: Hz",
        "sample_interval .*number its rows",
    ),
    "an index alone": (",rabi⏎0,4⏎1,12⏎2,20", UNITS, "sample_interval .*`time_column: 1`"),
    "an interval against its key": (RIGOL, "sample_interval: 1 ms, units: Hz", "interval of 50 ms, and not 1 ms"),
    "an interval against a unit": (RIGOL, UNITS, "time_units .*every 50 ms"),
    "an interval beside times": (f"{H}⏎{ROWS}", "sample_interval: 1 ms", "sample_interval .*its own times"),
    "a missing sample": ("f (Hz)⏎4⏎4⏎⏎20", "sample_interval: 1 ms", "no sample on line 4"),
    "clock times": ("time,f (Hz)⏎12:00:00.0,4⏎12:00:00.5,20", "", "'12:00:00.0' on line 2"),
    "one row": (f"{H}⏎0,4", "", "only 1 row"),
    "no rows": (H, "", "no table of numbers"),
    "an empty file": ("", "", "no table of numbers"),
    "a workbook": ("PK\x03\x04", "", "save its sheet as CSV"),
    "a whole recording": ("0,4⏎" * 200_001, "", "200,001 lines"),
    "no lines": (ROWS, "skip_lines: 5-2", "skip_lines.*names no lines"),
}


@pytest.mark.parametrize(("table", "keys", "words"), REFUSED.values(), ids=REFUSED)
def test_what_is_in_doubt_is_refused_with_its_line_or_its_key(table, keys, words):
    with pytest.raises(ConfigError, match=words):
        sweep_of(table, keys)


@pytest.mark.parametrize(
    "heading",
    [
        *("Rabi (Hz) x1e-3", "Rabi (Hz) (x0.1)", "Rabi (Hz) / 2", "Rabi (Hz) 1e3", "Rabi (Hz)/2π", "Rabi (Hz) per V"),
        *("Rabi/2 (Hz)", "2*Rabi (Hz)", "2Ω (Hz)", "2π×Rabi (Hz)", "Rabi² (Hz)", "Rabi - 4 (Hz)", "Rabi [0.1] (Hz)"),
        *("log10 Rabi (Hz)", "Rabi (Hz) in thousands", "half Rabi (Hz)", "rabi_x1000_Hz", "Rabi (Hz) # x5"),
        *("Rabi (kHz) (Hz)", "rabi_kHz (Hz)", "Omega/2pi (rad/s)"),
    ],
)
def test_no_part_of_a_heading_that_may_change_its_meaning_is_ignored(heading):
    table = f"time (ms),{heading}⏎{ROWS}"
    with pytest.raises(ConfigError, match=r"\.units .*say here what 1 of that stands for"):
        sweep_of(table)
    assert rabi_hz(sweep_of(table, "units: 2 Hz"), 150) == pytest.approx([40], rel=1e-5)


@pytest.mark.parametrize("heading", ["nu x1000", "nu/2", "nu (x1000)"])
def test_nor_where_no_unit_is_named(heading):
    with pytest.raises(ConfigError, match=r"\.units "):
        sweep_of(f"t,{heading}⏎0,0.01⏎100,0.02", of="nu", case=BARE)


@pytest.mark.parametrize(
    "heading",
    ["Ω/2π (Hz)", "Rabi 2 (Hz)", "Rabi (Hz) ch1", "Rabi (Hz) set", "2-photon Rabi (Hz)", "Rabi (Hz) # 2024/05/01"],
)
def test_a_name_may_hold_a_number(heading):
    assert rabi_hz(sweep_of(f"time (ms),{heading}⏎{ROWS}"), 150) == pytest.approx([20], rel=1e-5)


@pytest.mark.parametrize("lead", [1, 3, 7, 20, 33.3, 50, 70, 110])
def test_a_table_that_start_brings_to_zero_begins_with_its_first_row(lead):
    sweep = sweep_of(f"{H}⏎-{lead},10⏎{150 - lead},20", f"start: {lead} ms")
    assert sweep.cases["a"].setup.protocol.nu.ramps[0].start == 0
    assert rabi_hz(sweep, 0, 75) == pytest.approx([10, 15], rel=1e-5)
    assert sweep.warnings == []


def test_a_late_table_warns_of_its_jump_unless_initial_says_what_comes_before():
    table = f"{H}⏎20,10⏎120,20"
    plain = sweep_of(table)
    assert rabi_hz(plain, 19, 70) == pytest.approx([4, 15], rel=1e-5)
    assert "begins at t = 20 ms with a jump from 4 to 10 Hz" in plain.warnings[0]
    held = sweep_of(table, "initial: 10 Hz")
    assert rabi_hz(held, 0, 70) == pytest.approx([10, 15], rel=1e-5)
    assert held.warnings == []


def test_initial_comes_before_a_table_that_begins_at_zero():
    assert rabi_hz(sweep_of(f"{H}⏎{ROWS}", "initial: 0"), 0, 1) == pytest.approx([0, 4], rel=1e-5)


def test_a_repeated_time_is_a_jump_and_a_third_is_a_doubt():
    twice = sweep_of(f"{H}⏎0,4⏎50,4⏎50,20⏎60,20")
    assert rabi_hz(twice, 49.9, 50.1) == pytest.approx([4, 20], rel=1e-5)
    assert twice.cases["a"].ramps[0].findings["jumps"].startswith("on line 4")
    assert twice.warnings == []
    assert "line 5" in sweep_of(f"{H}⏎0,4⏎50,4⏎50,9⏎50,20").warnings[0]


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        ("0,0,4⏎5,50,4⏎9,150,20", f"column: 3, {UNITS}", "taken from column 1, not column 2"),
        ("x-axis,1,2⏎ms,Volt,Volt⏎0,4,1⏎9,5,1", "column: 2, units: Hz", "`column` counts the columns"),
        ("TIME (MS),RABI (MHZ)⏎0,4e-6⏎9,5e-6", "", "read in megahertz"),
        (f"Horizontal Units,s⏎TIME,CH1⏎{ROWS}", UNITS, "speaks of s in a note"),
        (f"times in ms, Rabi in kHz⏎t,f⏎{ROWS}", UNITS, "speaks of kHz in a note"),
        ("Sample Rate,1 kHz⏎Rabi (Hz)⏎4⏎12⏎20", "sample_interval: 50 ms", "its sample rate means one every 1 ms"),
        (f"0,1⏎{ROWS}", UNITS, "`skip_lines: 1`"),
    ],
)
def test_a_customary_reading_that_may_not_be_meant_is_warned_of(table, keys, words):
    (warning,) = sweep_of(table, keys).warnings
    assert words in warning


def test_a_table_follows_another_ramp():
    sweep = sweep_of(f"{H}⏎0,8⏎100,20", "start: 50 ms", others="{of: rabi_frequency, to: 8 Hz, duration: 50 ms}, ")
    assert rabi_hz(sweep, 25, 100) == pytest.approx([6, 14], rel=1e-5)


@pytest.mark.parametrize(
    ("of", "table", "keys", "to"),
    [
        ("detuning", "t (ms),δ (kHz)⏎0,0⏎100,−0.002", "", "-2 Hz"),
        ("detuning", "t (ms),U (V)⏎0,0⏎100,0.5", "units: -4 Hz", "-2 Hz"),
        ("b.height", "t (ms),U (µK)⏎0,0.01⏎100,0.02", "", "20 nK"),
        ("b.height", "t (ms),U (h×MHz)⏎0,0.0002083661912⏎100,0.0005", "", "500 Hz"),
        ("b.x", "t (ms),x (px)⏎0,0⏎100,10", "units: 0.5 um", "5 um"),
        ("b.y", "t (ms),y (ξ)⏎0,0⏎100,3", "", "3"),
        ("b.waist", "t (ms),w (MM)⏎0,0.003⏎100,0.004", "", "4 um"),
        ("nu", "t (ms),nu⏎0,0.00216⏎100,0.004", "initial: 0.00216", "0.004"),
    ],
)
def test_a_table_of_any_value_equals_the_plain_ramp(of, table, keys, to, tmp_path):
    config = tmp_path / write(table, keys, of=of, beams="beams: {b: {height: 10 nK, waist: 3 um}}")
    from_table = load_sweep([config]).cases["a"].setup
    initial = keys if "initial" in keys else ""
    config.write_text(config.read_text().replace(f"table: ramp.csv, {keys}", f"to: {to}, duration: 100 ms, {initial}"))
    plain = load_sweep([config]).cases["a"].setup
    times = np.linspace(0, 700, 8)
    for name, values in plain.protocol.at(times, plain.condensate).items():
        assert from_table.protocol.at(times, plain.condensate)[name] == pytest.approx(values, rel=1e-6), name


def test_a_case_with_no_laboratory_takes_bare_numbers_and_no_units():
    schedule = sweep_of("t,nu⏎0,0.01⏎100,0.02", of="nu", case=BARE).cases["a"].setup.protocol.nu
    assert schedule(50) == pytest.approx(0.015)
    with pytest.raises(ConfigError, match="laboratory"):
        sweep_of("t (ms),nu⏎0,0.01⏎100,0.02", of="nu", case=BARE)


def test_thousands_of_rows():
    times = np.linspace(0, 150, 5001)
    rows = [f"{time:.3f},{4 + (time / 50) ** 2:.6f}" for time in times]
    assert rabi_hz(sweep_of("⏎".join([H, *rows])), 50, 150) == pytest.approx([5, 13], rel=1e-5)
    rows[3000] = "90.000,7.2A0"
    with pytest.raises(ConfigError, match="line 3002"):
        sweep_of("⏎".join([H, *rows]))


def test_how_a_table_is_written_enters_no_jobs_name():
    plain = sweep_of(f"{H}⏎{ROWS}").cases["a"].runs[0].name
    assert sweep_of(*READ["a named index"]).cases["a"].runs[0].name == plain
    assert sweep_of(f"{H}⏎0,4⏎50,4⏎150,21").cases["a"].runs[0].name != plain


@pytest.mark.parametrize(
    ("rows", "keys", "name"),
    [
        ("0,4⏎50,4⏎150,20", "", "nu0.00216377_g0.93106_disc40.6x40.6-222bc8a9b6/x0_y8.70912_c0"),
        ("-20,4⏎130,20", "start: 20 ms", "nu0.00216377_g0.93106_disc40.6x40.6-6fdc0ea785/x0_y8.70912_c0"),
        ("-20,10⏎130,20", "start: 20 ms, initial: 0", "nu0.00216377_g0.93106_disc40.6x40.6-1fc7573b1f/x0_y8.70912_c0"),
        ("20,10⏎120,20", "start: 5 ms", "nu0.00216377_g0.93106_disc40.6x40.6-105608f9da/x0_y8.70912_c0"),
    ],
)
def test_a_job_with_a_table_keeps_its_released_name(rows, keys, name):
    assert sweep_of(f"{H}⏎{rows}", keys).cases["a"].runs[0].name == name


def test_the_resolved_config_reads_the_table_in_the_same_way(tmp_path):
    keys = "sample_interval: 50 ms, units: 2 Hz, decimal: ',', separator: ;, skip_lines: [1], time_column: 1"
    sweep = sweep_of("9;9⏎0;2,000⏎1;2,000⏎3;10,000", keys)
    assert rabi_hz(sweep, 100) == pytest.approx([12], rel=1e-5)
    (tmp_path / "again.yaml").write_text(yaml.safe_dump(sweep.resolved()))
    assert load_sweep(["again.yaml"]).cases["a"].runs[0].name == sweep.cases["a"].runs[0].name


def test_check_says_what_was_read(capsys):
    table = "Run 7⏎,time (s),U (V),note⏎0,0,0.04,a⏎1,0.05,0.02,b⏎2,0.15,0.2,c"
    assert main(["check", write(table, "units: 100 Hz, start: [10 ms, 20 ms]")]) == 0
    printed = capsys.readouterr()
    assert printed.err == ""
    assert printed.out.count("ramp.csv") == 1
    assert (
        "ramp.csv, the ramp of rabi_frequency, as case a_ramp_start10ms has it:\n"
        "  rows       3, from line 3 to line 5, under the headings on line 2; the decimal mark is a point\n"
        "  times      from 0 to 150 ms, in column 2 ('time (s)'); 1 is 1000 ms by the table\n"
        "  values     from 4 to 20 Hz, in column 3 ('U (V)'); 1 V is 100 Hz by `units`\n"
        "  range      2 to 20 Hz\n"
        "  left out   column 1; column 4 ('note'); line 1 ('Run 7')\n"
        "  in the run from t = 10 to 160 ms; then it stays at 20 Hz\n"
    ) in printed.out


def test_the_overview_says_so_too_and_keeps_the_files_words_as_text():
    sweep = sweep_of(f"<b>Run 7</b>⏎{H}⏎0,4⏎900,20")
    layout = Layout(sweep)
    missing = dict.fromkeys([*layout.shown(), *layout.contents.cases[0].paths], "")
    page, _ = overview(layout.contents, sweep.warnings, missing)
    assert "<h3>ramp.csv, the ramp of rabi_frequency, as case a has it</h3>" in page
    assert "from 0 to 900 ms, in column 1" in page
    assert "outlasts the run" in page
    assert "&lt;b&gt;Run 7" in page


@pytest.mark.parametrize(
    ("run", "words"),
    [
        ("seeds: {separation_y: 6 um}, run: {duration: 100 ms}", "the run ends at 100 ms"),
        ("seeds: {separation_y: 6 um}, run: {max_duration: 100 ms}", "raise run.max_duration"),
        ("scenes: {s: {molecules: {distance: 6}, duration: [90 ms, 1 s]}}", "scene s ends at 90 ms"),
        ("seeds: {separation_y: 6 um}, run: {duration: 150 ms}", ""),
    ],
)
def test_a_ramp_that_outlasts_the_run_is_warned_of(run, words):
    # Its last row changes nothing.
    warnings = sweep_of(f"{H}⏎{ROWS}⏎900,20", case=f"{SODIUM}, {run}").warnings
    assert len(warnings) == bool(words)
    assert all(words in warning and "until t = 150 ms" in warning for warning in warnings)


def test_so_is_a_ramp_with_no_table():
    sweep = sweep_of(f"{H}⏎{ROWS}", others="{of: detuning, to: 1 Hz, start: 300 ms, duration: 0}, ")
    assert "the ramp of detuning outlasts the run" in sweep.warnings[0]


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [(f"time (ms),RF power (dBm)⏎{ROWS}", "units: Hz", "logarithmic"), (f"{H}⏎0,4⏎50,9.9E+37⏎150,20", "", "line 3")],
)
def test_numbers_that_do_not_measure_the_value_are_refused(table, keys, words):
    with pytest.raises(ConfigError, match=words):
        sweep_of(table, keys)


def test_a_column_that_is_headed_as_another_quantity_is_warned_of():
    assert any("is read as rabi_frequency" in text for text in sweep_of(f"time (ms),detuning (Hz)⏎{ROWS}").warnings)


WEIGHT = {"of": "b.weight_2", "beams": "beams: {b: {height: 5 nK, waist: 4 um}}"}


@pytest.mark.parametrize(
    ("table", "keys"), [("t (ms),weight⏎0,1⏎50,0.5", ""), ("t (ms),w (%)⏎0,100⏎50,50", "units: 0.01")]
)
def test_a_beams_weight_needs_no_unit_in_a_laboratory(table, keys):
    weight = sweep_of(table, keys, **WEIGHT).cases["a"].setup.protocol.beams["b"].weight_2
    assert weight(np.array([0, 1e6])) == pytest.approx([1, 0.5])


@pytest.mark.parametrize("keys", ["", "units: none"])
def test_a_weight_in_percent_is_never_read_as_a_hundred(keys):
    with pytest.raises(ConfigError, match=r"units: 0\.01"):
        sweep_of("t (ms),w (%)⏎0,100⏎50,50", keys, **WEIGHT)
