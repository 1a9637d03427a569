package sqltext

// SummarySource starts the name of a source in the catalog that is a weighted summary.
const SummarySource = "postgresql summary: "

// IsSummary is true of such a row of auctiondb_sources. The name holds a slash, as no file's does.
const IsSummary = `source GLOB '` + SummarySource + `*/*'`
