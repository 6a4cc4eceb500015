"""A portfolio file to start from."""

_TEMPLATE = """\
policy_id,name,product,age,sex,second_age,second_sex,sum_assured,maturity_benefit,term,premium_term,\
premium_frequency,issue_date,count,status
P-0001,Peserta 01,term,35,M,,,100000000,,10,8,1,2021-10-18,1,in_force
P-0002,Peserta 02,endowment,30,F,,,50000000,75000000,20,15,12,2018-03-25,1,in_force
P-0003,Peserta 03,whole_life,45,M,42,F,250000000,,,20,4,2015-07-14,1,in_force
P-0004,Peserta 04,pure_endowment,40,F,,,25000000,,15,1,1,2019-12-31,1,surrendered
"""


def template_csv() -> str:
    return _TEMPLATE
