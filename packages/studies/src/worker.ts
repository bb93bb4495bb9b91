// The entry of each thread of a worker pool.
import { serve } from "./node/pool.js";

serve();
