// The data that `report_json()` gives the report's script. An area is known by its place in `areas`.

type Unit = "count" | "percent" | "per1000";
type Choice = { id: string; label: string };
type Estimate = { mean: number; lower: number | null; upper: number | null };
type Row = Estimate & { name: string; area: number };
type Lookup = (area: number, sex: string, age: string, quarter: string) => Estimate | undefined;
type Limits = [mean: number, lower: number, upper: number];

type Indicator = Choice & {
  meaning: string;
  unit: Unit;
  quarters: string[];
  sexes: string[];
  ages: string[];
  packed: string;
};

type Survey = { area: number; indicator: string; source: string; stage: string } & Record<
  "isMale" | "age" | "mean" | "lower" | "upper" | "estimate",
  number[]
>;

type Point = Estimate & { area: number; observed: number; least: number | null; most: number | null };

type Dataset = {
  indicator: string;
  label: string;
  stages: { label: string; points: Point[] }[];
};

type CalibratedStratum = { quarter: string; sex: string } & Record<
  "age" | "before" | "after" | "spectrum",
  number
>;

interface ReportData {
  words: Record<string, string>;
  marks: [thousands: string, decimal: string];
  areas: { id: string; name: string; level: number; levelName: string; parent: number | null; path: string }[];
  present: string;
  sexes: Choice[];
  ages: Choice[];
  fiveYears: string[];
  quarters: Choice[];
  indicators: Indicator[];
  series: { area: number; label: string; isRate: boolean; years: number[]; values: number[] }[];
  surveys: Survey[];
  flows: { home: number; clinic: number; quarter: string; ofResidents: Limits; ofPatients: Limits }[];
  datasets: Dataset[];
  calibration: { label: string; points: CalibratedStratum[] }[];
}
