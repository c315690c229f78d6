//! The reader of margin parameter files, and all that is done with what it accepts.

use twclear_margin::portfolio::{Calculator, Parameters};
use twclear_record::cp950;

const ARRAY: &str = "<ra><r>1</r><a>0</a><a>1</a><a>-2</a><a>-2</a><a>2</a><a>2</a><a>-4</a><a>-4</a>\
    <a>4</a><a>4</a><a>-6</a><a>-6</a><a>6</a><a>6</a><a>-5.76</a><a>3E7</a><d>0.5</d></ra>";

/// `@` stands for an array.
const FILE: &str = "<?xml version='1.0' encoding='Big5'?><spanFile><fileFormat>4.00</fileFormat>
<pointInTime><date>20180716</date><clearingOrg><name>許功蓋 &amp;</name><exchange><exch>X</exch>
<futPf><pfId>1</pfId><pfCode>A</pfCode><cvf>200</cvf><fut><cId>1</cId><pe>201807</pe><p>99</p>@</fut>
<fut><cId>2</cId><pe>201808W1</pe><p>98</p><sc>2</sc>@</fut></futPf>
<oofPf><pfId>2</pfId><pfCode>AO</pfCode><cvf>50</cvf><valueMeth>PREM</valueMeth><series><pe>20180718</pe>
<t>0.1</t><undC><exch>X</exch><pfId>1</pfId><cId>1</cId></undC><opt><o>C</o><k>100</k><p>2</p>@</opt></series></oofPf>
<futPf><pfId>3</pfId><pfCode>B</pfCode><fut><pe>201807</pe>@</fut></futPf></exchange>
<ccDef><cc>A</cc><currency>TWD</currency><somMeth>MAX</somMeth>
<pfLink><exch>X</exch><pfId>1</pfId><sc>1</sc></pfLink><pfLink><exch>X</exch><pfId>2</pfId><sc>0.25</sc></pfLink>
<intraTiers><tier><tn>1</tn><sPe>201808</sPe><ePe>201812</ePe></tier></intraTiers>
<somTiers><tier><tn>0</tn><rate><r>1</r><val>5</val></rate></tier></somTiers>
<spotRate><r>1</r><pe>201807</pe><sprd>0</sprd><outr>0</outr></spotRate>
<dSpread><spread>1</spread><chargeMeth>F</chargeMeth><rate><r>1</r><val>3</val></rate>
<pLeg><pe>201807</pe><rs>A</rs><i>1</i></pLeg><tLeg><tn>1</tn><rs>B</rs><i>2</i></tLeg></dSpread></ccDef>
<ccDef><cc>B</cc><currency>USD</currency><pfLink><exch>X</exch><pfId>3</pfId></pfLink></ccDef>
<interSpreads><dSpread><spread>1</spread><chargeMeth>W</chargeMeth><rate><r>1</r><val>0.5</val></rate>
<tLeg><cc>A</cc><tn>0</tn><rs>A</rs><i>1</i></tLeg><tLeg><cc>B</cc><tn>0</tn><rs>B</rs><i>1.32</i></tLeg>
</dSpread></interSpreads></clearingOrg></pointInTime></spanFile>";

pub fn check(input: &[u8]) {
    let parameters = match Parameters::read_xml(input) {
        Ok(parameters) => parameters,
        Err(error) => return assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    };
    let stored = postcard::to_stdvec(&parameters).unwrap();
    assert_eq!(postcard::from_bytes::<Parameters>(&stored).unwrap(), parameters);
    let _ = parameters.shocked("-0.05".parse().unwrap());
    if parameters.is_empty() {
        return;
    }
    let mut file = Vec::new();
    parameters.write_xml(&mut file).unwrap();
    let read_back = Parameters::read_xml(&file[..]).unwrap();
    assert_eq!(read_back.len(), parameters.len());
    let find = |within: &Parameters, id| {
        let it = parameters.instrument(id);
        within.lookup_code(&it.code.to_ascii_uppercase(), it.period, it.strike)
    };
    for size in [1, -7, 1 << 31] {
        let ids = parameters.ids().filter(|id| find(&parameters, *id) == Ok(*id));
        let held: Vec<_> = ids.zip([3, -2, -1, 5, -4].map(|lots| lots * size)).collect();
        let again: Vec<_> =
            held.iter().map(|&(id, lots)| (find(&read_back, id).unwrap(), lots)).collect();
        let [mut one, mut other] = [&parameters, &read_back].map(Calculator::new);
        // The order of adding, and so an overflow on the way, may differ.
        if let (Ok(one), Ok(other)) = (one.margin(&held), other.margin(&again)) {
            assert_eq!(one, other);
        }
        let _ = parameters.explain(&held);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let file = FILE.replace('@', ARRAY);
    assert_eq!(Parameters::read_xml(file.as_bytes()).unwrap().len(), 4);
    let utf16 = file.encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![cp950::encode(&file).unwrap(), utf16, file.replace("oofPf", "oopPf").into(), file.into()]
}
