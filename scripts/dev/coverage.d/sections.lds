/* SPDX-License-Identifier: GPL-2.0 */
/* Names the ends of the sections that profiler.c saves. */

SECTIONS {
	__llvm_prf_data 0 : {
		profile_functions = .;
		*(__llvm_prf_data)
		profile_functions_end = .;
	}
	__llvm_prf_cnts 0 : {
		profile_counters = .;
		*(__llvm_prf_cnts)
		profile_counters_end = .;
	}
	__llvm_prf_names 0 : {
		profile_names = .;
		*(__llvm_prf_names)
		profile_names_end = .;
	}
}
