// Every threshold that decides what is believed, with where it comes from. A "hit" is a run with the outcome that is
// looked for: the failure when looking for polluters, a pass when looking for setters. Some values follow from an error
// rate; the others only bound a cost, and say so. The simulations in test/unit/search check the rates that result.

// Accusing, while every plan has always had the same outcome

/**
 * Hits with the culprits that an accusation needs. With as many misses without them, a victim that fails by chance at
 * rate p gets an innocent test accused with probability p⁴(1−p)⁴, which is largest at p = ½: 1 in 256.
 */
export const STEADY_HITS = 4;
/** The misses without each culprit, those of the search included. It is the second 4 in p⁴(1−p)⁴. */
export const MISSES_IN_ALL = 4;
/**
 * How many of those misses must be new runs, made after the candidates were chosen. A single culprit's fourth is the
 * first run alone. With several culprits the search has already left each one out in other probes.
 */
export const FRESH_MISSES = { onlyCulprit: 3, eachOfSeveral: 2 };
/**
 * Each time that a candidate is dropped or weakened, a new set is tested, which is one more chance to pass by luck.
 * Two more runs of each kind make that chance 16 times smaller.
 */
export const EXTRA_RUNS_WHEN_WEAKENED = 2;
/** Guesses that took at most this many probes have saved enough for one more run of each kind: 1 in 1,024. */
export const QUICK_GUESSING = 3;
/** A search of this many probes ended with the first candidate that it tried. Luck had no second chance, so 1 in 256 holds. */
export const UNSELECTED_SEARCH = 1;

// Victims that share their probes get the same runs as one victim, and `EXTRA_RUNS_WHEN_WEAKENED` more once one of
// them has dropped out part-way, or has been tested against another cause before.

/** How often shared probes start again after a victim has upset the others. A bound on cost. */
export const SHARED_RETRIES = 3;
/** A command names each test, and a shell takes only so long a line. */
export const MOST_SHARING = 500;
/** With more victims than this, the first gets a short command of its own, at the cost of one more boot. */
export const MOST_IN_FIRST_COMMAND = 20;
/** Tests that took less than this are not suspected of only letting time pass. A bound on cost. */
export const SHORTEST_WAIT_MS = 50;

// Noticing that a search has gone wrong

/** With one culprit each half passes with even chances, so three passes in a row (1 in 8) suggest several. */
export const PASSES_BEFORE_DOUBT = 3;
/** Eight misses in a row come 1 time in 256 in a sound halving, so the last list that was hit is run again. */
export const MISSES_BEFORE_RECHECK = 8;
/** That list can be the whole suite. Waiting until the misses have cost this many times as much bounds the waste. */
export const SPENT_BEFORE_RECHECK = 6;
/** Halving 1,000 tests takes about 10 probes for each culprit. Past this many, every third is preceded by a run alone. */
export const LONG_SEARCH = { probes: 40, aloneEvery: 3 };

// Measuring a failure that comes only some of the time

/** A victim that is 10% flaky fails in this many runs alone 88 times in 100. Each further round adds as many. */
export const RUNS_ALONE = 20;
/** A victim that is 5% flaky fails in this many runs 95 times in 100. */
export const RUNS_TO_CATCH_RARE_FLAKES = 60;
/** A list that is hit 30% of the time is missed this often in a row in under 1% of cases (0.7¹⁴). */
export const RUNS_UNTIL_GONE = 14;
/** The lowest rate that a search is sized for. At this rate, one decision at `SEARCH_ODDS` takes up to 14 runs. */
export const LOWEST_RATE = 0.2;
/** A rate is taken as at most this, so that a single miss cannot settle a decision. */
export const HIGHEST_RATE = 0.9;
/** A rate is estimated from this many hits, or from `runs` runs: twice what they take at the lowest rate. */
export const RATE_SAMPLE = { hits: 3, runs: 30 };
/** The runs with the suspects from which a rate is estimated on top of a flaky victim. A bound on cost. */
export const RATE_SAMPLE_ON_FLAKY = 6;
/** So small a sample is rough, so the search assumes this share of it. Too low a rate costs time; too high, the answer. */
export const RATE_DISCOUNT = 0.75;
/** The same for proving a leak, where the rate rests on the larger sample of the confirmation. */
export const PROOF_RATE_DISCOUNT = 0.8;
/** Above this rate alone, most failures are the victim's own whatever ran before it, and it is called flaky. */
export const HIGHEST_FLAKY_RATE = 0.5;
/** On top of a flaky victim, culprits are looked for if they turn this share of its misses into hits. A bound on cost. */
export const EFFECT_SOUGHT = 0.6;

// Searching for the leak

/** The probes that one search for a leak may take. A bound on cost. */
export const MOST_LEAK_PROBES = 25;
/** A list of more objects than this is first cut to its likeliest few, which saves two halvings if they hold the leak. */
export const LIKELY_HOLDERS = 4;
/** An object with more changes than this is named as a whole, once neither half of them is enough. */
export const FEW_CHANGES = 4;
/** Where to undo everything breaks the victim in another way, its parts get this many probes. A bound on cost. */
export const PROBES_FOR_PARTS = 10;
/** How many harmless tests are tried as one that makes the same change as the culprit. A bound on cost. */
export const HARMLESS_TRIED = 2;
/** With `--all`, how many other places are run to see whether they leave the same state changed. A bound on cost. */
export const OTHER_WRITERS_TRIED = 30;
/** With `--all`, how many tests that fail without the culprits are tried with the leak undone. A bound on cost. */
export const MOST_RELYING_TRIED = 20;
/** A further stretch is begun only with probes for a survey, a look, one undoing, its confirmation and the trace. */
export const PROBES_FOR_A_STRETCH = 5;
/** The search leaves these for the confirmation, the trace and the further victims. */
export const PROBES_KEPT_BACK = 3;
/** The victim needs every culprit, so to undo one is enough. The last few are tried. A bound on cost. */
export const CULPRITS_LOOKED_AT = 2;
/** Victims of one cause nearly always share its leak, so after this many looks it is given unproven. */
export const LOOKS_FOR_EACH_CAUSE = 5;
/** What an inspection may add to a probe's time limit. */
export const TIME_FOR_LOOKING_MS = 60_000;
/** Long enough for a file, a child process or a local server to answer. */
export const WAIT_FOR_WORK_MS = 1000;
/** To mask more changes than this for the journal costs more than to look again. */
export const MOST_CHANGES_JOURNALLED = 1000;
/** How many tests are tried as a cleaner, and how many files are read to find them. Bounds on cost. */
export const CLEANERS = { tried: 2, filesRead: 500 };

// Searching in that noise

/** Wald's test stops at these odds, so about 1 decision in 20 is wrong at worst. The confirmation catches those. */
export const SEARCH_ODDS = 20;
/** A search that fails is repeated with odds this many times higher: 20, 80, then 320 to 1. */
export const NOISY_ROUNDS = { rounds: 3, oddsFactor: 4 };
/** At the lowest rate, the last round's odds take 26 misses. A decision still open after this many counts as a miss. */
export const MOST_RUNS_FOR_A_DECISION = 40;
/** Three times `MISSES_BEFORE_RECHECK`: here a search gives up, since each of those misses has cost many runs. */
export const MISSES_BEFORE_GIVING_UP_IN_NOISE = 24;
/** After this many decisions the chance of a wrong one is up to a third (1 − 0.95⁸), so the list must hold afresh. */
export const DECISIONS_BEFORE_AUDIT = 8;

// Accusing in that noise, by pairs of runs with and without a suspect

/** By Ville's inequality, an innocent suspect ever reaches these odds in at most 1 case in 1,000. */
export const ODDS_TO_ACCUSE = 1000;
/** The share of the odds that is bet on each pair. Eleven pairs in favour then reach the odds (1.9¹¹ = 1,165). */
export const STAKE = 0.9;
/** A suspect makes no difference once there are this many hits without it, and this share of those with it. */
export const NO_DIFFERENCE = { hits: 3, share: 0.6 };
/** At the lowest rate these pairs hold 24 hits on average, and fewer than the 11 needed in under 1 case in 1,000. */
export const MOST_PAIRS = 120;
/** At the lowest rate, this many misses in a row come 4 times in 1,000 (0.8²⁵), so the failure is taken to be gone. */
export const MOST_MISSES_IN_A_ROW = 25;

// The verdicts that accuse nobody

/** A victim that fails half of the time fails this often in a row 1 time in 256. */
export const RUNS_TO_FAIL_ALONE = 8;
/** Files hardly ever fail to load by chance, so a second run is enough. */
export const RUNS_TO_FAIL_LOADING = 2;
/** Of broken tests that share their probes, so many kinds of failure get a run by the runner's own command. A bound on cost. */
export const KINDS_RUN_WITHOUT_AGENT = 8;
/** A change for good needs this many equal outcomes alone. A coin gives them about 1 time in 4,000. */
export const RUNS_TO_BE_STUCK = 12;
/** New and warm processes take turns for this many runs. A flaky victim sides with each every time in under 4 cases in 100. */
export const TURNS_TO_DISTRUST_WARM = 5;
/** With this many variants of its message besides the first, or two from one plan, a failure's values evidently vary. */
export const VARIANTS_BEFORE_LOOSENING = 3;
/** The chance of missing an outcome that `runsToSee` allows. */
export const CHANCE_TO_MISS = 0.01;
/** CI has seen the failure, so its order is run this often: one that comes half of the time is seen 7 times in 8. */
export const TRIES_OF_A_CI_ORDER = 3;

// Races

/** A race that strikes half of the time is missed in this many parallel runs 1 time in 32. */
export const TRIES_IN_PARALLEL = 5;
/** A failure that came as often in series would be missed in this many runs 1 time in 64. */
export const RUNS_IN_SERIES = 6;
/**
 * A race within one file has no other file to leave out, so the two rates are compared. If they were the same, all of
 * 4 hits would fall among the 12 parallel runs and none among the 24 in series less than 1 time in 100.
 */
export const RACE_WITHIN_FILE = { parallelRuns: 12, hits: 4, serialRuns: 24 };

// Time limits

/** Without `--timeout`, a suite that shows no sign of life for this long is taken to hang. */
export const LONGEST_SILENCE_MS = 120_000;
/** A probe runs in series what the run may have spread over up to `mostLanes` workers, and gets `factor` times that long. */
export const PROBE_LIMIT = { leastMs: 30_000, factor: 3, mostLanes: 16 };
/** A probe ends a hanging victim safely after the time that counts as a hang, plus many times its slowest pass. */
export const HANG_LIMIT = { margin: 1.25, passes: 20 };
/** Timers fire late rather than early, so a wait is a little longer than the tests that it stands for. */
export const WAIT_MARGIN = { factor: 1.25, ms: 20 };
/** Tests take a varying time, so the plan for a late error goes on past the victim: for this share of the time before it. */
export const OVERRUN = { share: 0.3, leastMs: 200, mostMs: 2000, mostUnknown: 50 };

// Head starts and long shots. These only bound a cost.

/** Each guess costs a launch, so they grow quickly, and end at the share where halving would be as cheap. */
export const GUESSES = { sizes: [1, 8], largestShare: 0.25, sourcesRead: 20, knownCauses: 3 };
/** A change that the victim does not mention still counts for this much, against 1 for a full mention. */
export const UNMENTIONED_WEIGHT = 0.25;
/** A test's source is taken to end after this many lines. */
export const LONGEST_TEST = 60;
/**
 * The sensor pays where the suspects take `leastMs` and `launches` launches (on a busy machine both are slow), where
 * there are `many` (which cost seconds to load, whatever their durations), or where each probe boots for `coldBootMs`.
 */
export const SENSOR = { leastMs: 2000, launches: 4, many: 3000, coldBootMs: 1900 };
/** Each launch of the sensor finds one culprit, and a smaller block saves less than its repeat costs. */
export const SENSOR_SEARCH = { mostLaunches: 4, smallestBlock: 8 };
/** Of a CI run's logs, at most this many red runs are taken, and this many files of each tell where it ran. */
export const CI_RUNS = { mostTaken: 20, filesSampled: 5 };
/** The probes that follow the halving, for the estimate of the time that is left. */
export const PROBES_AFTER = { searching: 7, confirming: 4 };
/** A victim's name that more files than this may hold tells too little of where it is. */
export const MOST_OWN_FILES = 5;
/** How many named victims that passed in the suite are run alone. */
export const MOST_TRIED_ALONE = 10;
/** How many groups are tried as the one whose hook ended the process. */
export const MOST_GROUPS_TRIED = 30;
/** Native commands differ mostly in their seed, so once `passing` of them ran the right tests and passed, the rest are skipped. */
export const NATIVE_COMMANDS = { most: 12, passing: 2 };
/** Shuffles that might mend a broken test are tried on suites under `cheapMs`. Slower ones run for `slowVictims` victims. */
export const OTHER_ORDERS = { seeds: [1, 2], cheapMs: 10_000, slowVictims: 3 };
/** A hunt takes the best of `shufflesCompared`, counts `pairsSampled` pairs, and may repeat a polluter for `repeatsMs`. */
export const HUNT = { shufflesCompared: 4, pairsSampled: 20_000, repeatsMs: 2000 };

// How much a finding or an error holds

/** A few changes of one object tell as much as all of them. Only the first few of a leak's changes are `traced`. */
export const LEAKS_SHOWN = { traced: 10, ofOneHolder: 3, unproven: 3 };
/** `testsInCommand` keeps a command within a shell's line. The others keep a report readable. */
export const MOST_SHOWN = { failureCharacters: 2000, testsInCommand: 300, writers: 3, candidates: 20, outputLines: 30 };

// What `--fix` may spend on one cause

export const FIX = {
  /** It ends after this many probes, and `probesForEachMore` for each victim and each further polluter. */
  probes: 40,
  probesForEachMore: 12,
  /** For one culprit or one brittle test. The later ones hardly ever work. */
  candidates: 12,
  /** For the clean-up after a set-up that a test has been given, which is welcome but not needed. */
  candidatesAfterSetUp: 2,
  /** Each of these takes runs of the whole suite. */
  wholeChecks: 3,
  /** A patch that gives more tests a set-up than this, or one of them more lines, is too large to be read. */
  relyingTests: 5,
  linesOfASetUp: 15,
  /** Of what the culprit itself writes into the leak's object, and no victim has minded yet. */
  changesBeside: 4,
  /** How often a set-up is tried with one statement fewer. */
  statementsDropped: 8,
  /** From this many, the changes of one object are put back as one, and tests of one group share their set-up. */
  membersOfAWhole: 3,
  testsForAHook: 2,
};
