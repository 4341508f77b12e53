<?xml version='1.0' encoding='UTF-8'?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15 http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15/pagecontent.xsd">
  <Metadata>
    <Creator>deslant 0.3.0</Creator>
    <Created>2026-12-31T01:19:07+00:00</Created>
    <LastChange>2026-12-31T01:19:07+00:00</LastChange>
    <MetadataItem type="processingStep" name="processingStep" value="deslant 0.3.0"/>
  </Metadata>
  <Page imageWidth="676" imageHeight="219" imageFilename="letter-7a258791356b.png">
    <ReadingOrder>
      <OrderedGroup id="order">
        <RegionRefIndexed index="0" regionRef="r"/>
      </OrderedGroup>
    </ReadingOrder>
    <TextRegion id="r">
      <Coords points="156,69 98,70 98,106 113,146 552,148 566,146 566,119 560,72 557,69"/>
      <TextLine id="own0">
        <Coords points="100,106 100,72 117,72 118,78 149,78 150,76 155,76 156,71 171,71 173,78 196,78 197,71 223,71 226,78 238,78 239,75 241,75 244,71 263,71 265,75 269,75 271,72 287,72 288,78 308,78 309,71 325,71 326,73 351,71 353,78 430,78 432,75 437,75 438,73 452,73 455,78 467,78 468,71 482,71 485,74 487,74 488,71 502,71 504,73 508,73 510,79 530,79 531,76 541,76 542,71 556,71 558,73 558,106 526,106 525,107 433,106 430,113 411,113 408,106 390,106 389,105 369,105 368,106 270,106 269,105 263,105 259,106 229,106 228,105 224,106 152,106 150,105 115,105 114,106"/>
        <Baseline points="104,98 554,98"/>
        <TextEquiv>
          <Unicode>from the layout 0</Unicode>
        </TextEquiv>
      </TextLine>
      <TextLine id="own1">
        <Coords points="114,144 114,115 116,115 119,110 133,110 134,111 135,118 147,118 149,110 164,110 165,117 174,117 175,114 190,114 191,110 206,110 208,112 209,119 224,119 225,114 241,114 242,110 256,110 258,119 269,119 271,112 286,112 288,119 303,119 304,114 320,114 322,119 342,119 343,118 356,118 357,111 373,111 375,116 377,116 381,111 395,111 397,118 409,118 411,111 425,111 428,117 440,117 441,110 455,110 457,118 525,118 528,113 542,113 544,118 562,117 564,119 564,144 554,144 552,146"/>
        <Baseline points="117,136 472,137 560,136"/>
        <TextEquiv>
          <Unicode>from the layout 1</Unicode>
        </TextEquiv>
      </TextLine>
    </TextRegion>
  </Page>
</PcGts>
