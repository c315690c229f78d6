//! Exercise (履約) and assignment (指派) of options: D01 to D10, D25, D26 and D31 to D38.

use twclear_record::{Record, layout};

use super::status::UNSTATED;
use crate::codes::*;
use crate::pieces::*;
use crate::rows::groups;
use crate::typed::transactions;

const INDEX_LISTS: &str = "5 the exercise list can still be changed, 6 it has closed.";
const LISTS: &str =
    "0 the exercise list can still be changed, 5 closed for index options, 6 for stock options.";

transactions! {
    "0401" Query "index-exercises" "The automatic exercise list for index options"
        "自動履約名冊查詢(台指)":
        "D01" IndexExercisesRequest => "D02" Vec<IndexExercise>, status(INDEX_LISTS);
    "0402" Change "add-index-exercise" "Add to the exercise list for index options"
        "自動履約名冊登錄(台指)":
        "D03" AddIndexExerciseRequest => "D04" ();
    "0403" Change "delete-index-exercise" "Delete from the exercise list for index options"
        "自動履約名冊刪除(台指)":
        "D05" DeleteIndexExerciseRequest => "D06" ();
    "0404" Query "index-assignments" "The assignment list for index options"
        "履約指派名冊查詢(台指)":
        "D07" IndexAssignmentsRequest => "D08" Vec<IndexAssignment>, status(INDEX_LISTS);
    "0405" Query "exercise-reference" "The reference list for stock options" "履約參考名冊查詢":
        "D09" ExerciseReferenceRequest => "D10" ExerciseReference, status(UNSTATED);
    "0413" Change "change-delivery-account" "Change the account in an exercise or delivery list"
        "履約指派集保帳號調整":
        "D25" ChangeDeliveryAccountRequest, sized(length_by_list) => "D26" ();
    "0416" Query "exercises" "The buyers' exercise list" "買方履約名冊查詢":
        "D31" ExercisesRequest => "D32" Exercises, status(LISTS);
    "0417" Change "add-exercise" "Add to the buyers' exercise list" "買方履約名冊登錄":
        "D33" AddExerciseRequest => "D34" ();
    "0418" Change "delete-exercise" "Delete from the buyers' exercise list" "買方履約名冊刪除":
        "D35" DeleteExerciseRequest => "D36" ();
    "0419" Query "assignments" "The sellers' assignment list" "賣方指派名冊查詢":
        "D37" AssignmentsRequest => "D38" Assignments, status(LISTS);
}

/// D25 ends in a depository account of 7 bytes or a bank account of 21, and nothing between. An
/// unknown list may have either, so that it is refused for the list and not for the length.
fn length_by_list(row: &[u8]) -> Option<usize> {
    let layout = ChangeDeliveryAccountRequest::layout();
    match row.first() {
        Some(b'1'..=b'3') => Some(layout.least_length()),
        Some(b'4') => Some(layout.length()),
        _ => (row.len() > layout.least_length()).then(|| layout.length()),
    }
}

groups! {
    /// D10. The request chooses the group.
    pub struct ExerciseReference {
        1 details: ReferenceEntry;
        2 totals: ReferenceTotal;
    }

    /// D32. The request chooses the group.
    pub struct Exercises {
        1 details: Exercise;
        2 totals: ExerciseTotal;
    }

    /// D38. The request chooses the group.
    pub struct Assignments {
        1 details: Assignment;
        2 totals: AssignmentTotal;
    }
}

layout! {
    /// D01. On a day with several expiries, 26201 asks for a full product code; D31 needs none.
    pub struct IndexExercisesRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        series: SeriesFilter;
    }

    /// A row of D02.
    pub struct IndexExercise "自動履約名冊資料" {
        holder: Holder;
        series: Series;
        exercised_lots: i64 = "履約口數" 9(5);
    }

    /// D03.
    pub struct AddIndexExerciseRequest {
        holder: Holder;
        series: Series;
        /// Zero or less is refused with 26102.
        exercised_lots: i64 = "履約口數" 9(5), signed;
    }

    /// D05.
    pub struct DeleteIndexExerciseRequest {
        holder: Holder;
        series: Series;
        /// Zero or less is refused with 26102.
        exercised_lots: i64 = "履約口數" 9(5), signed;
    }

    /// D07. On a day with several expiries, 26201 asks for a full product code; D37 needs none.
    pub struct IndexAssignmentsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        series: SeriesFilter;
    }

    /// A row of D08.
    pub struct IndexAssignment "履約指派名冊資料" {
        holder: Holder;
        series: Series;
        exercised_lots: i64 = "履約口數" 9(5);
        unexercised_lots: i64 = "不需履約口數" 9(5);
    }

    /// A [`SeriesFilter`] with the product wildcards of exercise lists.
    #[derive(Copy)]
    pub struct OptionFilter {
        /// 8888888 for all delivered stock options; in D31 and D37, 7777777 for all cash-settled.
        product: ProductCode = "商品代號" X(7) or "8888888";
        /// C call, P put, 9 for both.
        right: Right = "買賣權別" X(1) or "9";
        /// YYYYMM, or 999999 for every month.
        month: Month = "交割月份" X(6) or "999999";
        /// Five digits, or 99999 for all.
        strike: Strike = "履約價格" X(5) or "99999";
    }

    /// D09.
    pub struct ExerciseReferenceRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        series: OptionFilter;
        /// 1 assignments by account, 2 their totals, 3 put exercises by account, 4 their totals.
        query_kind: Choice = "查詢種類" 9(1);
    }

    /// A row of D10's group 01.
    pub struct ReferenceEntry "參考名冊明細資料" {
        holder: Holder;
        series: Series;
        side: Side = "買賣別" X(1);
        exercised_lots: i64 = "履約口數" 9(5);
        depository: Depository;
    }

    /// A row of D10's group 02.
    pub struct ReferenceTotal "參考名冊彙總資料" {
        fcm: FcmCode = "期貨商代號" X(7);
        series: Series;
        side: Side = "買賣別" X(1);
        exercised_lots: i64 = "履約口數" 9(5);
    }

    /// D25: 80 bytes for the lists 1 to 3, and 94 for list 4.
    pub struct ChangeDeliveryAccountRequest {
        /// 1 exercise list, 2 assignment list, 3 reference list, 4 buyers' bond delivery list.
        list: Choice = "類別" X(1);
        holder: Holder;
        product: ProductCode = "商品代號" X(7);
        /// C call, P put; blank for list 4.
        right: Right = "買賣權別" X(1), optional;
        /// YYYYMM; blank for list 4.
        month: Month = "交割月份" X(6), optional;
        /// Five digits; blank for list 4.
        strike: Strike = "履約價格" X(5), optional;
        lots: i64 = "口數" 9(7);
        /// For list 4, the bank.
        broker: BrokerCode = "證券商代號" X(7);
        /// 7 bytes; for list 4, the bank account for bonds in 21.
        depository_account: BankAccount = "交易人集保帳號" X(7)~X(21);
    }

    /// D31.
    pub struct ExercisesRequest {
        member: MemberCode = "結算會員代號" X(7);
        /// 9999999 for every firm of the member.
        fcm: FcmCode = "期貨商代號" X(7) or "9999999";
        series: OptionFilter;
        /// 1 by account, 2 totals.
        query_kind: Choice = "查詢種類" 9(1);
    }

    /// A row of D32's group 01.
    pub struct Exercise "買方履約名冊明細資料" {
        holder: Holder;
        series: Series;
        exercised_lots: i64 = "履約口數" 9(5);
        depository: Depository;
        /// In board lots of 1,000 shares.
        transferred_board_lots: i64 = "實際撥轉張數" 9(5);
    }

    /// A row of D32's group 02.
    pub struct ExerciseTotal "買方履約名冊彙總資料" {
        fcm: FcmCode = "期貨商代號" X(7);
        series: Series;
        exercised_lots: i64 = "履約口數" 9(5);
        /// In board lots of 1,000 shares.
        transferred_board_lots: i64 = "實際撥轉張數" 9(5);
    }

    /// D33. An index option must be in the money and exercised in full; a stock option need be
    /// neither. To correct an entry, delete it first.
    pub struct AddExerciseRequest {
        holder: Holder;
        series: Series;
        /// Zero or less is refused with 26102.
        exercised_lots: i64 = "履約口數" 9(5), signed;
        depository: Depository, optional;
    }

    /// D35, whose last fields are in another order than D33's.
    pub struct DeleteExerciseRequest {
        holder: Holder;
        series: Series;
        depository: Depository, optional;
        /// Zero or less is refused with 26102.
        exercised_lots: i64 = "履約口數" 9(5), signed;
    }

    /// D37.
    pub struct AssignmentsRequest {
        member: MemberCode = "結算會員代號" X(7);
        fcm: FcmCode = "期貨商代號" X(7);
        series: OptionFilter;
        /// 1 by account, 2 totals.
        query_kind: Choice = "查詢種類" 9(1);
    }

    /// A row of D38's group 01.
    pub struct Assignment "賣方指派名冊明細資料" {
        holder: Holder;
        series: Series;
        assigned_lots: i64 = "指派口數" 9(5);
        unassigned_lots: i64 = "未被指派口數" 9(5);
        depository: Depository;
        /// In board lots of 1,000 shares.
        transferred_board_lots: i64 = "實際撥轉張數" 9(5);
    }

    /// A row of D38's group 02.
    pub struct AssignmentTotal "賣方指派名冊彙總資料" {
        fcm: FcmCode = "期貨商代號" X(7);
        series: Series;
        assigned_lots: i64 = "指派口數" 9(5);
        unassigned_lots: i64 = "未被指派口數" 9(5);
        /// In board lots of 1,000 shares.
        transferred_board_lots: i64 = "實際撥轉張數" 9(5);
    }
}
