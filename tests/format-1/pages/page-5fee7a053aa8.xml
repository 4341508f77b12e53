<?xml version='1.0' encoding='UTF-8'?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
  <Metadata>
    <Creator>deslant 0.1.0</Creator>
    <Created>2026-12-20T04:58:05+00:00</Created>
    <LastChange>2026-12-20T04:58:05+00:00</LastChange>
  </Metadata>
  <Page imageFilename="page-5fee7a053aa8.png" imageWidth="323" imageHeight="126">
    <ReadingOrder>
      <OrderedGroup id="order">
        <RegionRefIndexed index="0" regionRef="r1"/>
      </OrderedGroup>
    </ReadingOrder>
    <TextRegion id="r1" custom="readingOrder {index:0;}">
      <Coords points="260,99 257,100 146,106 123,106 89,99 71,59 71,20 75,16 205,16 235,17 237,18 241,26 260,68"/>
      <TextLine id="l001" custom="readingOrder {index:0;}">
        <Coords points="71,59 71,20 74,20 75,16 93,16 96,26 146,26 147,21 163,21 164,17 181,17 184,27 187,26 188,16 205,16 208,22 211,22 212,17 235,17 237,18 238,26 241,26 241,57 239,59 132,59 131,66 114,66 111,65 110,59"/>
        <Baseline points="78,50 165,49 237,48"/>
        <Word id="l001_w1">
          <Coords points="76,15 92,15 98,26 112,25 112,65 110,65 107,59 71,59 70,20"/>
        </Word>
        <Word id="l001_w2">
          <Coords points="115,66 114,25 144,25 147,21 159,21 165,17 181,17 184,25 188,22 188,59 133,59 130,66"/>
        </Word>
        <Word id="l001_w3">
          <Coords points="191,16 203,16 206,17 209,21 212,17 235,17 236,60 191,59"/>
        </Word>
      </TextLine>
      <TextLine id="l002" custom="readingOrder {index:1;}">
        <Coords points="89,99 89,67 162,67 163,68 172,68 173,63 184,63 187,58 221,58 223,64 243,64 246,68 260,68 260,99 257,100 148,99 146,106 123,106 120,99"/>
        <Baseline points="94,90 255,90"/>
        <Word id="l002_w1">
          <Coords points="88,100 88,67 144,66 144,107 124,107 121,105 118,100"/>
        </Word>
        <Word id="l002_w2">
          <Coords points="146,105 146,66 170,67 173,62 182,62 188,58 203,58 204,100 149,100"/>
        </Word>
        <Word id="l002_w3">
          <Coords points="205,58 221,58 224,63 242,63 245,66 248,67 257,67 257,101 206,100"/>
        </Word>
      </TextLine>
    </TextRegion>
  </Page>
</PcGts>
