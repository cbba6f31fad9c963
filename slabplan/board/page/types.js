/**
 * The shapes of what the server sends. `reports/board_views` and `board/` make them.
 *
 * @typedef {[slabId: string, orderId: string]} CoilIds
 * @typedef {{slab_id?: string | null, unit_id?: string | null, number?: number}} Look
 * @typedef {{kind: "slab" | "order", id: string}} Subject
 *
 * @typedef {object} Item
 * @property {"slab" | "order" | "unit" | "plan"} kind
 * @property {string} id
 * @property {string} text
 * @property {string | null} slab_id
 * @property {boolean} [is_short]
 * @property {boolean} [is_due]
 * @typedef {{items: Item[], length: number}} Listed
 *
 * @typedef {object} Standing
 * @property {number} total
 * @property {{term: string, meaning: string, cost: number}[]} costs
 * @property {number} tonnes
 * @property {Listed} breaches
 * @property {Listed} late
 * @property {number} short
 * @property {number} free
 *
 * @typedef {{start_s: number, end_s: number, name: string}} Span
 * @typedef {object} Bar
 * @property {number} number
 * @property {string} id
 * @property {string} first_slab
 * @property {number} start_s
 * @property {number} end_s
 * @property {string} times
 * @property {number} coils
 * @property {number} km
 * @property {[startS: number, widthMm: number][]} outline
 * @property {boolean} is_frozen
 * @property {boolean} waits
 * @property {number} breaches
 * @property {number} late
 *
 * @typedef {object} Timeline
 * @property {number} end_s
 * @property {number} horizon_s
 * @property {number | null} now_s
 * @property {{at_s: number, time: string, hour: number, day: string}[]} ticks
 * @property {Span[]} shifts
 * @property {Span[]} stops
 * @property {Span[]} zones
 * @property {Bar[]} units
 *
 * @typedef {{km: number, width_mm: number, gauge_mm: number}} Strip
 * @typedef {string | number | null} Value
 * @typedef {object} Coil
 * @property {string} slab_id
 * @property {string} order_id
 * @property {number} coil_no
 * @property {string} start
 * @property {string} grade
 * @property {number} width_mm
 * @property {number} gauge_mm
 * @property {number} coil_t
 * @property {number} km
 * @property {number} unit_km
 * @property {string} due
 * @property {boolean} is_frozen
 * @property {boolean} is_late
 * @property {boolean} is_pinned
 * @property {string} note
 * @property {string[]} breaches
 * @property {string[]} remarks
 * @property {Value[]} values In the order of the unit's columns.
 *
 * @typedef {object} Limits
 * @property {number} min_km
 * @property {number} max_km
 * @property {number} max_slabs
 * @property {number} max_climb_mm
 * @property {[widthMm: number, km: number][]} wide_max_km
 * @property {[gaugeMm: number, km: number][]} thin_max_km
 *
 * @typedef {object} Unit
 * @property {number} number
 * @property {string} id
 * @property {number} tonnes
 * @property {number} missing_warmup
 * @property {string} start
 * @property {string | null} wait_until
 * @property {number} warmup How many strips warm the rolls, with those of the opening.
 * @property {Strip[]} opening
 * @property {Limits} limits
 * @property {string[]} columns
 * @property {Coil[]} coils
 *
 * @typedef {object} Proposal
 * @property {string[]} lines
 * @property {Listed} changes
 * @property {string[]} changed_slabs
 * @property {number[]} changed_units
 * @property {boolean} is_shown
 * @property {boolean} can_be_taken
 *
 * @typedef {{title: string, share: number | null, remark: string, has_ended: boolean}} Job
 * @typedef {{version: number, changed_files: string[], job: Job | null}} Pulse
 * @typedef {object} Rest
 * @property {string} file
 * @property {number} revision
 * @property {boolean} is_saved
 * @property {number} saved_total
 * @property {string | null} to_undo
 * @property {string | null} to_redo
 * @property {string[]} said
 * @property {string[]} notices
 * @property {string[]} inquiry_columns
 * @property {Standing} standing
 * @property {Timeline} timeline
 * @property {Unit | null} unit
 * @property {Proposal | null} proposal
 * @typedef {Pulse & Rest} State
 *
 * @typedef {{beside: string | null, is_after: boolean, is_own_unit: boolean}} Spot
 * @typedef {Spot & {cost: number | null, rule: string | null}} Place
 */
export {};
