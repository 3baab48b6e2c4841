import { BUS_ROW, NAME_ROW } from "../editor/template-rows";

export default [NAME_ROW, BUS_ROW];
