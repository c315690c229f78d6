//! The typed structs of every transaction, held to the layouts that they were declared with.

use twclear_messages::{self as messages, AnyReply, AnyRequest, Broadcast, Error};
use twclear_messages::{Request, RequestHeader, Transaction};

use crate::records::Records;

type Check = (&'static Transaction, fn(&Records));

/// A message as it was read, if it could be, and then written again, if it could be.
type Rewritten = Result<Result<Records, Error>, Error>;

macro_rules! requests {
    ($($area:ident: $($request:ident)+;)+) => {
        &[$($(request::<messages::$area::$request>()),+),+]
    };
}

const REQUESTS: &[Check] = requests! {
    accounts: RegisterAccountRequest AccountRequest RegisterDeliveryAccountRequest
        DeliveryAccountRequest AccountCountsRequest;
    adjustments: AdjustPositionRequest AdjustmentsRequest AdjustClosedLotsRequest
        ClosedLotsAdjustmentsRequest WrongClosesRequest AdjustDayTradeRequest;
    bond_collateral: BondBalancesRequest DeclareBondDepositRequest BondDepositsRequest
        WithdrawBondsRequest BondWithdrawalsRequest DeclareInterestAccountRequest
        BondInterestRequest CollateralTermsRequest;
    collateral: CollateralDepositsRequest CollateralBalancesRequest FailedCollateralDepositsRequest
        WithdrawCollateralRequest CollateralWithdrawalsRequest DeliverFromCollateralRequest
        CollateralUsageRequest DeclareConsentRequest;
    combinations: AdjustCombinationsRequest CombinationAdjustmentsRequest AccountCombinationsRequest
        FcmCombinationsRequest LongShortPairsRequest;
    covered_calls: CoverDepositsRequest CoverBalancesRequest FailedCoverDepositsRequest
        WithdrawCoverRequest CoverWithdrawalsRequest FailedCoverWithdrawalsRequest
        RedirectCoverWithdrawalRequest DeliverFromCoverRequest CoveredCallsRequest
        CoverTransfersRequest CollateralTransfersRequest;
    custody: StockDepositsRequest StockBalancesRequest FailedStockDepositsRequest
        WithdrawStockRequest StockWithdrawalsRequest FailedStockWithdrawalsRequest
        RedirectStockWithdrawalRequest StockTransfersRequest;
    delivery: BondDeliveriesRequest DeclareDeliveryBondsRequest DeliveryBondsRequest
        DeliveryBondDepositsRequest BondSettlementRequest ExchangeForPhysicalRequest
        PhysicalExchangesRequest;
    exercise: IndexExercisesRequest AddIndexExerciseRequest DeleteIndexExerciseRequest
        IndexAssignmentsRequest ExerciseReferenceRequest ChangeDeliveryAccountRequest
        ExercisesRequest AddExerciseRequest DeleteExerciseRequest AssignmentsRequest;
    funds: LedgerRequest BalanceRequest UsdConversionsRequest SpanLedgerRequest
        CurrencyBalancesRequest ConversionsRequest MemberCollateralRequest CurrencyLedgerRequest
        SpanCurrencyLedgerRequest;
    futures_positions: FuturesAccountPositionsRequest FuturesFcmPositionsRequest
        FuturesMemberPositionsRequest AdjustFuturesPositionRequest FuturesAdjustmentsRequest;
    information: NoticesRequest FeesRequest TwdTaxesRequest TaxesRequest RatesRequest;
    margin: MarginRequest ProductMarginsRequest OffshoreMarginRequest SpanMarginRequest
        FcmMarginRequest FcmForeignMarginRequest ProductStatesRequest RoundResultsRequest;
    positions: AccountPositionsRequest FcmPositionsRequest MemberPositionsRequest
        DividendPositionsRequest EurexAccountPositionsRequest EurexFcmPositionsRequest
        EurexMemberPositionsRequest;
    retired: FuturesMarginRequest FuturesLedgerRequest FuturesBalanceRequest
        RegisterBasicAccountRequest BasicAccountRequest;
    twd_funds: TwdMarginRequest TwdLedgerRequest TwdBalanceRequest TwdProductMarginsRequest
        CoveredCallLedgerRequest;
};

const BROADCASTS: &[Check] = &[
    broadcast::<messages::funds::MarginCall>(),
    broadcast::<messages::funds::CurrencyMarginCall>(),
    broadcast::<messages::retired::FuturesMarginCall>(),
    broadcast::<messages::twd_funds::TwdMarginCall>(),
];

pub(crate) fn check(transaction: &Transaction, records: &Records) {
    let mut checks = REQUESTS.iter().chain(BROADCASTS);
    let found = checks.find(|(known, _)| known.code() == transaction.code());
    found.expect("every transaction of the catalog is listed above").1(records);
}

const fn request<R: Request>() -> Check {
    (R::TRANSACTION, |records| {
        let source = RequestHeader::read(records).source;
        let typed = R::from_records(records).map(|it| it.to_records(source));
        agree_on_request(R::TRANSACTION, typed, records);
        if let Err(error) = R::from_records_partly(records) {
            assert!(error.reply_code().is_some(), "{error}");
        }
        let reply = R::reply_from_records(records);
        agree_on_reply(reply.map(|it| R::reply_to_records(&it.header, &it.data)), records);
    })
}

const fn broadcast<B: Broadcast>() -> Check {
    (B::TRANSACTION, |records| {
        let reply = B::from_records(records);
        agree_on_reply(reply.map(|it| B::to_records(&it.header, &it.data)), records);
    })
}

fn agree_on_request(transaction: &Transaction, typed: Rewritten, records: &Records) {
    let rewrite = |mut any: AnyRequest| {
        // A struct is always addressed to the exchange.
        any.header = RequestHeader::new(transaction.code(), any.header.source);
        any.to_records()
    };
    assert_eq!(typed, AnyRequest::from_records(records).map(rewrite));
}

fn agree_on_reply(typed: Rewritten, records: &Records) {
    assert_eq!(typed, AnyReply::from_records(records).map(|any| any.to_records()));
}
