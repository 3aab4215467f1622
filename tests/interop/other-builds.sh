# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# For the scenarios that test what tests/interop/build has made.

# shellcheck disable=SC2034 # the scenarios read it
pytest=(/usr/bin/python3 -B -m pytest -q -p no:cacheprovider --tb=short)

# is_built DIRECTORY
is_built() {
	[[ -e $1/built ]] && return
	tail -n 20 "$1/log" 2>/dev/null || echo "there is no $1: run make other-builds"
	return 1
}

# passes COMMAND...: of a run of pytest that succeeds, only the summary is shown.
passes() {
	local report
	report=$("$@" 2>&1) || { tail -n 60 <<<"$report" && return 1; }
	tail -n 1 <<<"$report"
}

# By file, since an emulated machine takes minutes to import the others.
mapfile -t packet_tests < <(grep -rlF --include '*.py' pytest.mark.packet tests/features | sort)
